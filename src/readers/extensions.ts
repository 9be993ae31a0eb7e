const IMAGE_EXTENSIONS = new Set(
  [
    'tif tiff gtif gtiff btf tf8 cog png jpg jpeg jpe jfif webp',
    // Those left to GDAL.
    'jp2 j2k j2c jpx jpf jxl sid ecw img ntf nitf nsf nc nc4 hdf hdf4 hdf5 h4 h5 he5',
    'grib grib2 grb grb2 pix kea bmp gif',
  ].flatMap((line) => line.split(' ')),
);
const SIDECAR_EXTENSIONS = new Set([
  ...['ovr', 'msk', 'prj', 'aux', 'ige'],
  ...[...IMAGE_EXTENSIONS].flatMap(worldFileExtensions),
]);

function extensionOf(fileName: string): string {
  return /\.([^.]*)$/.exec(fileName)?.[1].toLowerCase() ?? '';
}

/** Those of an image with this lower-case extension, in the order in which they are looked for. */
export function worldFileExtensions(extension: string): string[] {
  const derived = extension.length < 2 ? [] : [`${extension[0]}${extension.at(-1)}w`, `${extension}w`];
  return [...derived, ...(/^jpe?g$/.test(extension) ? ['jpw'] : []), 'wld'];
}

/** Whether a file of this name is worth opening as an image. Its format is then told from its contents. */
export function isImageName(fileName: string): boolean {
  return IMAGE_EXTENSIONS.has(extensionOf(fileName));
}

/** Whether a file of this name adds to an image beside it. */
export function isSidecar(fileName: string): boolean {
  return SIDECAR_EXTENSIONS.has(extensionOf(fileName)) || /\.aux\.xml$/i.test(fileName);
}
