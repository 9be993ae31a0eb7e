import { Kernel } from './kernel.js';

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

/** Some rows of a picture of one or three bytes a pixel. */
export interface PngRows {
  readonly width: number;
  /** With the row above them, unless they are the first. */
  readonly rows: number;
  readonly bands: number;
  /** The samples are followed by a byte of alpha for each pixel. */
  readonly hasAlpha: boolean;
  /** The Adler-32 of the stream so far; absent for the first rows. */
  readonly checksum?: number;
  readonly isLast: boolean;
}

/** Deflate with a 32 kB window, marked as compressed for speed. */
const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);

/** The rows' part of a PNG's zlib stream, and then the four bytes of its checksum so far, in the kernel's own memory. */
export function compressPngRows(
  input: Uint8Array,
  { width, rows, bands, hasAlpha, checksum, isLast }: PngRows,
): Uint8Array {
  const isFirst = checksum === undefined;
  const rowBytes = 1 + width * (bands + Number(hasAlpha));
  const length = (isFirst ? rows : rows - 1) * rowBytes;
  const [samplesAt, scratchAt, filteredAt, outAt] = kernel.reserve(
    input.length,
    3 * (rowBytes + 32),
    length,
    2 * length + 1024,
  );
  const { bytes: memory, call } = kernel;
  memory.set(input, samplesAt);
  call.filter(
    samplesAt,
    hasAlpha ? samplesAt + width * rows * bands : 0,
    width,
    rows,
    bands,
    !isFirst,
    scratchAt,
    filteredAt,
  );
  memory.set(ZLIB_HEADER, outAt);
  const start = outAt + (isFirst ? ZLIB_HEADER.length : 0);
  const end = start + call.deflate(filteredAt, length, start, isLast);
  new DataView(memory.buffer).setInt32(end, call.adler32(checksum ?? 1, filteredAt, length));
  return memory.subarray(outAt, end + 4);
}
