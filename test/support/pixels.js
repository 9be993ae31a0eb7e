import fc from 'fast-check';
import { SAMPLES } from '#magtile/kernels/samples.js';
import { MemoryImage } from '#magtile/raster/memory-image.js';
import { SceneBuffer } from '#magtile/raster/scene-buffer.js';
import { randomStream } from './random.js';

/** Interleaved pixels from `sampleAt(x, y, band)`, with coverage from `coverageAt(x, y)` if given. */
export function makePixels({ width, height, bands = 1, sampleType = 'uint8' }, sampleAt, coverageAt) {
  const data = new SAMPLES[sampleType].array(width * height * bands);
  const mask = coverageAt && new Uint8Array(width * height);
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      for (let band = 0; band < bands; band++) data[pixel * bands + band] = sampleAt(x, y, band);
      if (mask) mask[pixel] = coverageAt(x, y);
    }
  }
  return { width, height, bands, sampleType, data, mask };
}

export function makeImage(shape, sampleAt, { coverageAt, ...description } = {}) {
  const pixels = makePixels(shape, sampleAt, coverageAt);
  return new MemoryImage(SceneBuffer.wrap(pixels.data, pixels, 'bip'), description);
}

/** Noise that depends only on the position, from 1 to 255. */
export function noiseAt(x, y, band = 0) {
  const mixed = Math.imul(
    Math.imul(x + 1, 0x9e3779b1) ^ Math.imul(y + 1, 0x85ebca77) ^ (band * 977),
    0x2c1b3c6d,
  );
  return 1 + (((mixed ^ (mixed >>> 15)) >>> 8) % 255);
}

/** Random pixels of any type, with no mask, a ragged one, or one with partial coverage. */
export const anyPixels = (overrides = {}) =>
  fc
    .record({
      width: fc.integer({ min: 1, max: 24 }),
      height: fc.integer({ min: 1, max: 24 }),
      bands: fc.integer({ min: 1, max: 6 }),
      sampleType: fc.constantFrom(...Object.keys(SAMPLES)),
      coverage: fc.constantFrom('full', 'ragged', 'partial'),
      seed: fc.nat(),
      ...overrides,
    })
    .map(({ coverage, seed, ...shape }) => {
      const random = randomStream(seed);
      const { min, max, isFloat } = SAMPLES[shape.sampleType];
      const sample = () => (isFloat ? random() * 2000 - 1000 : min + Math.floor(random() * (max - min + 1)));
      const cover = () =>
        random() < 0.2 ? 0 : coverage === 'partial' && random() < 0.3 ? Math.ceil(random() * 255) : 255;
      return makePixels(shape, sample, coverage === 'full' ? undefined : cover);
    });

/** The largest difference between two buffers' valid samples; Infinity where their coverage differs. */
export function largestDifference(a, b) {
  const [first, second] = [a.packed(), b.packed()];
  if (first.width !== second.width || first.data.length !== second.data.length) return Infinity;
  let largest = 0;
  for (let at = 0; at < first.data.length; at++) {
    const pixel = Math.floor(at / first.bands);
    const coverage = first.mask?.[pixel] ?? 255;
    if (coverage !== (second.mask?.[pixel] ?? 255)) return Infinity;
    if (coverage > 0) largest = Math.max(largest, Math.abs(first.data[at] - second.data[at]));
  }
  return largest;
}

/** The distinct sample values among a buffer's valid pixels, in order. */
export function visibleValues(buffer) {
  const { data, mask, bands } = buffer.packed();
  return [...new Set(data.filter((_, at) => (mask?.[Math.floor(at / bands)] ?? 255) > 0))].sort(
    (a, b) => a - b,
  );
}
