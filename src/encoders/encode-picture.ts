import type { PictureFormat } from './formats.js';
import { encodeJpeg } from './jpeg.js';
import { type Colour, expandPalette, flatten, type Picture } from './picture.js';
import { encodePng } from './png.js';

export interface PictureOptions {
  readonly quality?: number;
  /** Under JPEG, which has no alpha. */
  readonly background?: Colour;
  /** For colours that stand for numbers. JPEG cannot oblige. */
  readonly lossless?: boolean;
  readonly signal?: AbortSignal;
}

/** The longest side that each format can store. */
export const MAX_SIDES: Readonly<Record<PictureFormat, number>> = {
  png: 2 ** 31 - 1,
  jpg: 65500,
  webp: 16383,
};

const DEFAULT_QUALITY = 85;

async function encodeWebp(picture: Picture, { quality, lossless }: PictureOptions): Promise<Buffer> {
  const { default: sharp } = await import('../kernels/sharp.js');
  const { data, mask, width, height } = expandPalette(picture);
  const image = sharp(data, { raw: { width, height, channels: 3 }, limitInputPixels: false });
  if (mask)
    image.joinChannel(Buffer.from(mask.buffer, mask.byteOffset, mask.length), {
      raw: { width, height, channels: 1 },
      limitInputPixels: false,
    });
  return image.webp({ quality, lossless, effort: 2 }).toBuffer();
}

export function encodePicture(
  picture: Picture,
  format: PictureFormat,
  options: PictureOptions = {},
): Promise<Buffer> {
  const { quality = DEFAULT_QUALITY, background = [0, 0, 0], signal } = options;
  if (format === 'jpg') return encodeJpeg(flatten(picture, background), quality, signal);
  return format === 'png' ? encodePng(picture, signal) : encodeWebp(picture, { ...options, quality });
}
