import { Kernel } from './kernel.js';
import { bytesOf, type PackedPixels, SAMPLES, uninitializedSamples } from './samples.js';

const kernel = new Kernel<{
  halve(
    type: number,
    nearest: boolean,
    samples: number,
    mask: number,
    width: number,
    height: number,
    bands: number,
    out: number,
    outMask: number,
  ): void;
}>('halve');

const CHUNK_BYTES = 2 ** 18;

/**
 * Each 2 x 2 pixels as one: the mean of the valid ones, or the first valid one. A pixel is valid if any
 * of its four is. Sizes round up.
 */
export function halve(pixels: PackedPixels, method: 'average' | 'nearest'): PackedPixels {
  const { bands, sampleType } = pixels;
  const { code, bytes } = SAMPLES[sampleType];
  const [width, height] = [Math.ceil(pixels.width / 2), Math.ceil(pixels.height / 2)];
  const data = uninitializedSamples(sampleType, width * height * bands);
  const mask = pixels.mask && new Uint8Array(width * height);
  const [rowBytes, outRowBytes] = [pixels.width * bands * bytes, width * bands * bytes];
  const chunk = Math.ceil(CHUNK_BYTES / rowBytes);
  const [samplesAt, maskAt, outAt, outMaskAt] = kernel.reserve(
    2 * chunk * rowBytes,
    2 * chunk * pixels.width,
    chunk * outRowBytes,
    chunk * width,
  );
  const memory = kernel.bytes;
  for (let top = 0; top < height; top += chunk) {
    const rows = Math.min(chunk, height - top);
    const [from, to] = [2 * top, Math.min(pixels.height, 2 * (top + rows))];
    memory.set(bytesOf(pixels.data).subarray(from * rowBytes, to * rowBytes), samplesAt);
    if (pixels.mask) memory.set(pixels.mask.subarray(from * pixels.width, to * pixels.width), maskAt);
    kernel.call.halve(
      code,
      method === 'nearest',
      samplesAt,
      mask ? maskAt : 0,
      pixels.width,
      to - from,
      bands,
      outAt,
      outMaskAt,
    );
    bytesOf(data).set(memory.subarray(outAt, outAt + rows * outRowBytes), top * outRowBytes);
    mask?.set(memory.subarray(outMaskAt, outMaskAt + rows * width), top * width);
  }
  return { width, height, bands, sampleType, data, mask };
}
