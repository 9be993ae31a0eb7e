import { type Crs, parseCrs } from './crs.js';

export type GeoKeys = ReadonlyMap<number, number | string | readonly number[]>;

export function parseGeoKeys(
  directory: ArrayLike<number>,
  doubles: ArrayLike<number> | undefined,
  ascii: string | undefined,
): GeoKeys {
  const keys = new Map<number, number | string | readonly number[]>();
  for (let at = 4; at + 3 < directory.length; at += 4) {
    const [key, location, count, value] = [
      directory[at],
      directory[at + 1],
      directory[at + 2],
      directory[at + 3],
    ];
    if (location === 0) keys.set(key, value);
    else if (location === 34736 && doubles) keys.set(key, doubles[value]);
    else if (location === 34737 && ascii) keys.set(key, ascii.slice(value, value + count - 1));
  }
  return keys;
}

export function crsFromGeoKeys(keys: GeoKeys): Crs | undefined {
  const code = keys.get(3072) ?? keys.get(2048);
  return code === undefined ? undefined : parseCrs(`EPSG:${code}`);
}

export function isPixelPoint(keys: GeoKeys): boolean {
  return keys.get(1025) === 2;
}

export function encodeGeoKeys(crs: Crs): { directory: number[]; doubles: number[]; ascii: string } {
  const [model, key] = crs.isGeographic ? [2, 2048] : [1, 3072];
  return {
    directory: [1, 1, 0, 3, 1024, 0, 1, model, 1025, 0, 1, 1, key, 0, 1, crs.epsg ?? 32767],
    doubles: [],
    ascii: '',
  };
}
