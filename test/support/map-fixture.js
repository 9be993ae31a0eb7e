import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { geoTags, writeTiff } from './tiff-fixture.js';

/** Where the fixtures lie: 256 pixels of 10 m a side, well off the meridian of UTM zone 33, so turned on a web map. */
export const PLACE = { epsg: 32633, x: 300000, y: 5300000, pixel: 10 };
/** A tile of WebMercatorQuad that they cover wholly. */
export const COVERED_TILE = '15/17507/11416';
const SIDE = 256;

function write(folder, name, bands, Samples, sampleAt) {
  const data = Samples.from({ length: SIDE * SIDE * bands }, (_, at) => {
    const pixel = Math.floor(at / bands);
    return sampleAt(pixel % SIDE, Math.floor(pixel / SIDE), at % bands);
  });
  const path = join(folder, name);
  writeFileSync(path, writeTiff({ width: SIDE, height: SIDE, bands, data, tags: geoTags(PLACE) }));
  return path;
}

/** An image whose colours tell where they came from: red is the column and green the row. */
export const writeRuler = (folder, name = 'ortho.tif', blue = 200) =>
  write(folder, name, 3, Uint8Array, (x, y, band) => [x, y, blue][band]);

/** Heights in metres: a round hill of 300 on a plain at 500. */
export const hillAt = (x, y) => 500 + 300 * Math.exp(-((x - 128) ** 2 + (y - 128) ** 2) / 3000);
export const writeHill = (folder, name = 'dem.tif') => write(folder, name, 1, Float32Array, hillAt);
