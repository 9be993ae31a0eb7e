import { mkdirSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { encodeGeoTiff } from '#magtile/encoders/geotiff.js';
import { parseCrs } from '#magtile/geo/crs.js';
import { openImage } from '#magtile/readers/open-image.js';
import { Scene } from '#magtile/raster/scene.js';
import { makeImage } from './pixels.js';

export const HALF_WORLD = 20037508.342789244;

/** North-up, with its upper left corner at (x, y). */
export const placed = (crs, x, y, pixel) => ({ crs: parseCrs(crs), transform: [x, pixel, 0, y, 0, -pixel] });

/** The grid of a Web Mercator zoom, starting at the corner of one of its tiles. */
export function onTile(z, x, y) {
  const side = (2 * HALF_WORLD) / 2 ** z;
  return placed('EPSG:3857', x * side - HALF_WORLD, HALF_WORLD - y * side, side / 256);
}

/** Writes a GeoTIFF of `makeImage`'s arguments, making its folder if need be. */
export async function writeRaster(path, ...image) {
  const stage = makeImage(...image);
  mkdirSync(dirname(path), { recursive: true });
  await writeFile(path, encodeGeoTiff(stage, new Scene(0, 0, stage.width, stage.height)));
  return path;
}

/** A PNG, JPEG or WebP reply, decoded by sharp. */
export async function pictureIn({ statusCode, rawPayload }) {
  if (statusCode !== 200) throw new Error(`${statusCode}: ${rawPayload}`);
  const { data, info } = await sharp(rawPayload)
    .toColourspace('srgb')
    .ensureAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const { width, height } = info;
  return {
    width,
    height,
    data,
    at: (x, y) => [...data.subarray((y * width + x) * 4, (y * width + x + 1) * 4)],
  };
}

let saved = 0;

/** A GeoTIFF reply, saved in `folder` and read back whole. */
export async function geoTiffIn({ statusCode, rawPayload }, folder) {
  if (statusCode !== 200) throw new Error(`${statusCode}: ${rawPayload}`);
  const path = join(folder, `reply-${saved++}.tif`);
  await writeFile(path, rawPayload);
  const image = await openImage(path);
  return { image, pixels: await image.read(new Scene(0, 0, image.width, image.height)) };
}
