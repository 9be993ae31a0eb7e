import { InvalidArgumentError } from '../errors.js';

export const CONTENT_TYPES = {
  png: 'image/png',
  jpg: 'image/jpeg',
  webp: 'image/webp',
  tif: 'image/tiff; application=geotiff',
  bsq: 'application/octet-stream',
  bip: 'application/octet-stream',
  bil: 'application/octet-stream',
  json: 'application/json; charset=utf-8',
} as const;

export type Format = keyof typeof CONTENT_TYPES;
export type PictureFormat = 'png' | 'jpg' | 'webp';

export const TILE_FORMATS = ['png', 'jpg', 'webp', 'tif'] as const;
export const SCENE_FORMATS = [...TILE_FORMATS, 'bsq', 'bip', 'bil', 'json'] as const;

const ALIASES = new Map([
  ['jpeg', 'jpg'],
  ['tiff', 'tif'],
]);

export function parseFormat<Accepted extends Format>(text: string, accepted: readonly Accepted[]): Accepted {
  const name = ALIASES.get(text.toLowerCase()) ?? text.toLowerCase();
  const format = accepted.find((each) => each === name);
  if (format) return format;
  throw new InvalidArgumentError(`The format must be one of ${accepted.join(', ')}; got "${text}".`);
}

/** Pictures are for looking at; the other formats hold the samples themselves. */
export function isPictureFormat(format: Format): format is PictureFormat {
  return format === 'png' || format === 'jpg' || format === 'webp';
}
