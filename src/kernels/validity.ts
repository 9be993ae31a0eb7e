import { Kernel } from './kernel.js';
import { bytesOf, type PackedPixels, SAMPLES } from './samples.js';

const kernel = new Kernel<{
  maskNodata(
    type: number,
    samples: number,
    pixels: number,
    bands: number,
    ranges: number,
    mask: number,
  ): number;
}>('validity');

const CHUNK_BYTES = 2 ** 18;
const FULL = Buffer.alloc(2 ** 16, 255);
const EMPTY = Buffer.alloc(2 ** 16);

/**
 * 0 where every band is NaN or within `fuzz` of its nodata, else 255. Undefined if there is no such pixel.
 */
export function nodataMask(
  pixels: PackedPixels,
  nodata: readonly number[],
  fuzz = 0,
): Uint8Array | undefined {
  const { bands, sampleType } = pixels;
  const count = pixels.width * pixels.height;
  const pixelBytes = bands * SAMPLES[sampleType].bytes;
  const chunk = Math.ceil(CHUNK_BYTES / pixelBytes);
  const [samplesAt, rangesAt, maskAt] = kernel.reserve(chunk * pixelBytes, bands * 16, chunk);
  const ranges = new Float64Array(kernel.bytes.buffer, rangesAt, bands * 2);
  for (let band = 0; band < bands; band++) {
    const value = sampleType === 'float32' ? Math.fround(nodata[band]) : nodata[band];
    ranges[band * 2] = value - fuzz;
    ranges[band * 2 + 1] = value + fuzz;
  }
  const bytes = bytesOf(pixels.data);
  let mask: Uint8Array | undefined;
  for (let start = 0; start < count; start += chunk) {
    const length = Math.min(chunk, count - start);
    kernel.bytes.set(bytes.subarray(start * pixelBytes, (start + length) * pixelBytes), samplesAt);
    if (kernel.call.maskNodata(SAMPLES[sampleType].code, samplesAt, length, bands, rangesAt, maskAt) === 0)
      continue;
    mask ??= new Uint8Array(count).fill(255);
    mask.set(kernel.bytes.subarray(maskAt, maskAt + length), start);
  }
  return mask;
}

function repeats(pattern: Buffer, mask: Uint8Array): boolean {
  for (let start = 0; start < mask.length; start += pattern.length) {
    const length = Math.min(pattern.length, mask.length - start);
    if (pattern.compare(mask, start, start + length, 0, length) !== 0) return false;
  }
  return true;
}

export function isOpaque(mask: Uint8Array | undefined): boolean {
  return !mask || repeats(FULL, mask);
}

export function isClear(mask: Uint8Array | undefined): boolean {
  return mask !== undefined && repeats(EMPTY, mask);
}

/** The lesser of two coverages. The first is changed in place. */
export function intersectMasks(a: Uint8Array | undefined, b: Uint8Array | undefined): Uint8Array | undefined {
  if (!a || !b) return a ?? b;
  for (let index = 0; index < a.length; index++) if (b[index] < a[index]) a[index] = b[index];
  return a;
}
