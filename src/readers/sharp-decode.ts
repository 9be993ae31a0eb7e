import { DecodeError } from '../kernels/decode-error.js';
import { WHOLE_BYTES } from './stored-image.js';

export interface ByteShape {
  readonly width: number;
  readonly height: number;
  readonly bands: number;
}

/** Decoded pictures may be this much taller than asked for: the last strip of a TIFF is often padded. */
const SPARE_PIXELS = 2 ** 24;

/**
 * The 8-bit samples of a JPEG, WebP or TIFF picture as stored, decoded on libuv's pool: no rotation and no
 * colour profile is applied. The picture must be as wide as `shape`, and at least as tall.
 */
export async function decodePicture(
  picture: Uint8Array,
  { width, height, bands }: ByteShape,
): Promise<Buffer> {
  const { default: sharp } = await import('../kernels/sharp.js');
  let decoder = sharp(picture, {
    ignoreIcc: true,
    failOn: 'error',
    unlimited: width * height * bands > WHOLE_BYTES,
    limitInputPixels: width * height + SPARE_PIXELS,
  });
  if (bands === 1) decoder = decoder.toColourspace('b-w');
  if (bands === 3) decoder = decoder.removeAlpha();
  if (bands === 4) decoder = decoder.ensureAlpha();
  const { data, info } = await decoder.raw().toBuffer({ resolveWithObject: true });
  // sharp gives grey and alpha only as RGBA.
  const channels = bands === 2 ? 4 : bands;
  if (info.width !== width || info.height < height || info.channels !== channels) {
    throw new DecodeError(
      `it holds ${info.width} x ${info.height} x ${info.channels} samples, not ${width} x ${height} x ${bands}`,
    );
  }
  if (bands !== 2) return data.subarray(0, width * height * bands);
  const pairs = Buffer.allocUnsafeSlow(width * height * 2);
  for (let at = 0; at < pairs.length; at += 2) {
    pairs[at] = data[at * 2];
    pairs[at + 1] = data[at * 2 + 3];
  }
  return pairs;
}
