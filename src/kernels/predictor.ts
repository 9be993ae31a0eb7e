import { Kernel } from './kernel.js';

const kernel = new Kernel<{
  undoDifferences(
    from: number,
    to: number,
    rows: number,
    rowBytes: number,
    bands: number,
    size: number,
  ): void;
  weavePlanes(from: number, to: number, rows: number, rowBytes: number, size: number): void;
}>('predictor');

/** Small enough to stay in the processor's cache between the copy in and the copy out. */
const CHUNK_BYTES = 2 ** 16;

export interface PredictedRows {
  readonly rowBytes: number;
  readonly bands: number;
  readonly sampleBytes: number;
}

/**
 * Undoes a TIFF predictor in place. `horizontal` takes little-endian samples of 1, 2, 4 or 8 bytes;
 * both kinds give little-endian samples.
 */
export function undoPredictor(
  kind: 'horizontal' | 'floating',
  bytes: Uint8Array,
  { rowBytes, bands, sampleBytes }: PredictedRows,
): void {
  const chunkBytes = Math.ceil(CHUNK_BYTES / rowBytes) * rowBytes;
  const [first, second] = kernel.reserve(chunkBytes, chunkBytes);
  for (let start = 0; start < bytes.length; start += chunkBytes) {
    const chunk = bytes.subarray(start, start + chunkBytes);
    const rows = chunk.length / rowBytes;
    kernel.bytes.set(chunk, first);
    kernel.call.undoDifferences(first, second, rows, rowBytes, bands, kind === 'floating' ? 1 : sampleBytes);
    if (kind === 'floating') kernel.call.weavePlanes(second, first, rows, rowBytes, sampleBytes);
    const result = kind === 'floating' ? first : second;
    chunk.set(kernel.bytes.subarray(result, result + chunk.length));
  }
}
