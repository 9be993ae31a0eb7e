import { Kernel } from './kernel.js';
import { bytesOf, type PackedPixels, SAMPLES, uninitializedSamples } from './samples.js';
import { intersectMasks, nodataMask } from './validity.js';

const kernel = new Kernel<{
  stretch(type: number, samples: number, count: number, table: number, out: number): number;
}>('stretch');

const PERIOD = 12;
const CHUNK_SAMPLES = PERIOD * 2048;

/**
 * One or three bands as bytes: the first value of each band's range gives 0, and the second 255.
 * A pixel that is NaN in every band becomes invalid.
 */
export function stretch(pixels: PackedPixels, ranges: readonly (readonly [number, number])[]): PackedPixels {
  const { width, height, bands, sampleType } = pixels;
  const { code, bytes } = SAMPLES[sampleType];
  const [samplesAt, tableAt, outAt] = kernel.reserve(CHUNK_SAMPLES * bytes, 2 * PERIOD * 8, CHUNK_SAMPLES);
  const { bytes: memory, call } = kernel;
  const table = new Float64Array(memory.buffer, tableAt, 2 * PERIOD);
  for (let lane = 0; lane < PERIOD; lane++) {
    const [low, high] = ranges[lane % bands];
    table[lane] = low;
    table[PERIOD + lane] = 255 / (high - low);
  }
  const samples = bytesOf(pixels.data);
  const data = uninitializedSamples('uint8', width * height * bands);
  let hasNaN = 0;
  for (let start = 0; start < data.length; start += CHUNK_SAMPLES) {
    const count = Math.min(CHUNK_SAMPLES, data.length - start);
    memory.set(samples.subarray(start * bytes, (start + count) * bytes), samplesAt);
    hasNaN |= call.stretch(code, samplesAt, count, tableAt, outAt);
    data.set(memory.subarray(outAt, outAt + count), start);
  }
  const blanks = hasNaN
    ? nodataMask(
        pixels,
        ranges.map(() => NaN),
      )
    : undefined;
  return { width, height, bands, sampleType: 'uint8', data, mask: intersectMasks(blanks, pixels.mask) };
}
