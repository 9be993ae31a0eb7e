const IMAGE_EXTENSION =
  /\.(tiff?|gtiff?|btf|tf8|cog|png|jpe?g|jpe|jfif|webp|jp2|j2k|j2c|jpx|jpf|jxl|sid|ecw|img|ntf|nitf|nsf|nc4?|hdf[45]?|h[45]|he5|grib2?|grb2?|pix|kea|bmp|gif)$/i;

/** Whether a file of this name is worth opening as an image. Its format is then told from its contents. */
export function isImageName(fileName: string): boolean {
  return IMAGE_EXTENSION.test(fileName);
}
