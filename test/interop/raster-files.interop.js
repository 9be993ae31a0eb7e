// Pictures, giant strips and public files: magtile must read from each what GDAL reads.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { differencesFromGdal } from '../support/gdal-samples.js';
import { needsShared, sharedPath } from '../support/shared.js';

const EXTENSIONS = { PNG: 'png', JPEG: 'jpg', WEBP: 'webp', GTiff: 'tif' };

function agree(title, cases) {
  t.test(`${title} (${cases.length} files)`, async (t) => {
    const name = (each) =>
      `${JSON.stringify(each).replace(/\W+/g, '-').slice(1, 200)}.${EXTENSIONS[each.driver]}`;
    t.strictSame(
      await differencesFromGdal(
        t.testdir(),
        cases.map((each) => ({ ...each, path: name(each) })),
      ),
      [],
    );
  });
}

const palette = [
  [9, 8, 7, 0],
  [200, 100, 50, 255],
  [1, 2, 3, 128],
  [0, 255, 0, 255],
];
agree(
  'PNG',
  [
    ...[1, 2, 3, 4].flatMap((bands) =>
      ['uint8', 'uint16'].flatMap((type) => [true, false].map((smooth) => ({ bands, type, smooth }))),
    ),
    ...[1, 2, 4].map((bits) => ({ bits })),
    ...[1, 3].map((bands) => ({ bands, blank: 5, eachBand: { SetNoDataValue: 5 } })),
    { palette, bits: 2 },
    { palette: [...palette.slice(0, 3), [5, 5, 5, 0]], bits: 2 },
    { mask: 'external' },
  ].map((each) => ({ driver: 'PNG', options: ['WORLDFILE=YES'], ...each })),
);

agree(
  'JPEG and WebP',
  [
    ...[1, 3].flatMap((bands) =>
      [[], ['PROGRESSIVE=ON']].map((options) => ({ driver: 'JPEG', bands, options })),
    ),
    { driver: 'JPEG', bands: 3, mask: 'internal' },
    ...[3, 4].flatMap((bands) =>
      [[], ['LOSSLESS=YES']].map((options) => ({ driver: 'WEBP', bands, options })),
    ),
  ].map((each) => ({ smooth: true, ...each })),
);

const large = { size: [2411, 2403], bands: 3, smooth: true };
const oneStrip = (...options) => ({ ...large, driver: 'GTiff', options: ['BLOCKYSIZE=2403', ...options] });
agree('pictures and strips too large to be one block', [
  { ...large, driver: 'PNG', options: ['ZLEVEL=1'] },
  { ...large, driver: 'JPEG', mask: 'internal' },
  { ...large, driver: 'JPEG', options: ['PROGRESSIVE=ON'] },
  { ...large, driver: 'JPEG', bands: 1, size: [4111, 4103] },
  oneStrip(),
  oneStrip('COMPRESS=DEFLATE', 'ZLEVEL=1', 'PREDICTOR=2'),
  oneStrip('COMPRESS=LZW', 'PREDICTOR=2'),
  oneStrip('COMPRESS=ZSTD', 'ZSTD_LEVEL=1'),
  oneStrip('COMPRESS=PACKBITS'),
  oneStrip('COMPRESS=JPEG'),
  oneStrip('COMPRESS=JPEG', 'PHOTOMETRIC=YCBCR'),
  { ...oneStrip('COMPRESS=LZW', 'INTERLEAVE=BAND'), type: 'uint32', bands: 2 },
]);

t.test('the public corpus', needsShared, async (t) => {
  const cases = ['raster', 'mosaic'].flatMap((kind) => {
    const folder = sharedPath(`corpus/${kind}`);
    const names = readdirSync(folder, { recursive: true }).filter((name) => /\.(tiff?|png|jpg)$/.test(name));
    return names.map((name) => ({ path: join(folder, name), window: 1100 }));
  });
  t.ok(cases.length > 0);
  t.strictSame(await differencesFromGdal(t.testdir(), cases), []);
});
