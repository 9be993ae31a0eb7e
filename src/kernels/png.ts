import { Kernel } from './kernel.js';
import type { PackedPixels } from './samples.js';

const kernel = new Kernel<{
  filter(
    samples: number,
    mask: number,
    width: number,
    rows: number,
    bands: number,
    continued: boolean,
    scratch: number,
    out: number,
  ): void;
  deflate(at: number, length: number, out: number, last: boolean): number;
  adler32(checksum: number, at: number, length: number): number;
}>('png');

const BLOCK_BYTES = 2 ** 20;
/** Deflate with a 32 kB window, marked as compressed for speed. */
const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);

/**
 * The zlib stream of a PNG of one or three bytes a pixel, with the mask as alpha, in parts.
 * A part is the kernel's own memory: use it before anything else runs.
 */
export function* compressPngRows({ width, height, bands, data, mask }: PackedPixels): Generator<Uint8Array> {
  const rowBytes = 1 + width * (bands + (mask ? 1 : 0));
  const blockRows = Math.ceil(BLOCK_BYTES / rowBytes);
  let checksum = 1;
  for (let top = 0; top < height; top += blockRows) {
    const [from, to] = [Math.max(0, top - 1), Math.min(height, top + blockRows)];
    const [count, length] = [(to - from) * width, (to - top) * rowBytes];
    const [samplesAt, maskAt, scratchAt, filteredAt, outAt] = kernel.reserve(
      count * bands,
      count,
      3 * (rowBytes + 32),
      length,
      2 * length + 1024,
    );
    const { bytes: memory, call } = kernel;
    memory.set(data.subarray(from * width * bands, to * width * bands), samplesAt);
    if (mask) memory.set(mask.subarray(from * width, to * width), maskAt);
    call.filter(samplesAt, mask ? maskAt : 0, width, to - from, bands, top > 0, scratchAt, filteredAt);
    checksum = call.adler32(checksum, filteredAt, length);

    let end = outAt;
    if (top === 0) {
      memory.set(ZLIB_HEADER, outAt);
      end += ZLIB_HEADER.length;
    }
    end += call.deflate(filteredAt, length, end, to === height);
    if (to === height) {
      new DataView(memory.buffer).setInt32(end, checksum);
      end += 4;
    }
    yield memory.subarray(outAt, end);
  }
}
