import type { SampleArray } from '../kernels/samples.js';

/** Where the samples of a rectangle lie in an array. Strides count samples, not bytes. */
export interface Strided {
  readonly data: SampleArray;
  readonly offset: number;
  readonly pixelStride: number;
  readonly rowStride: number;
}

/** Below this many samples a loop beats the view that a block copy needs. */
const SHORT_RUN = 24;

/** Copies `height` rows of `width` samples. */
export function copyPlane(from: Strided, to: Strided, width: number, height: number): void {
  const { data: source, pixelStride: sourceStep } = from;
  const { data: target, pixelStride: targetStep } = to;
  const contiguous = sourceStep === 1 && targetStep === 1;
  if (contiguous && from.rowStride === width && to.rowStride === width) {
    target.set(source.subarray(from.offset, from.offset + width * height), to.offset);
    return;
  }
  for (let row = 0; row < height; row++) {
    let read = from.offset + row * from.rowStride;
    let write = to.offset + row * to.rowStride;
    if (contiguous && width > SHORT_RUN) {
      target.set(source.subarray(read, read + width), write);
      continue;
    }
    for (let left = width; left > 0; left--, read += sourceStep, write += targetStep)
      target[write] = source[read];
  }
}

export function fillPlane(to: Strided, width: number, height: number, value: number): void {
  const { data, pixelStride } = to;
  if (pixelStride === 1 && to.rowStride === width) {
    data.fill(value, to.offset, to.offset + width * height);
    return;
  }
  for (let row = 0; row < height; row++) {
    let write = to.offset + row * to.rowStride;
    if (pixelStride === 1) data.fill(value, write, write + width);
    else for (let left = width; left > 0; left--, write += pixelStride) data[write] = value;
  }
}
