import { DecodeError } from './decode-error.js';
import { Kernel } from './kernel.js';

const kernel = new Kernel<{
  decode(input: number, bit: number, endBit: number, output: number, capacity: number): number;
  resumeBit(): number;
  resumeOutput(): number;
  metEnd(): number;
}>('lzw');

/** The last string may run this far past a full output. */
const LONGEST_STRING = 4096 + 16;
/** More than a table's worth of codes can give, so that this much output always holds a Clear code. */
const RUN_BYTES = 2 ** 23;
const RUN_INPUT_BYTES = 2 ** 18;

export function refuseLzw(): never {
  throw new DecodeError('its LZW data holds a code that is not yet defined');
}

/** Decodes TIFF's LZW, up to `capacity` bytes, into the kernel's own memory. Undefined if it holds a bad code. */
export function tryDecodeLzw(input: Uint8Array, capacity: number, firstBit = 0): Uint8Array | undefined {
  const [inputAt, outputAt] = kernel.reserve(input.length, capacity + LONGEST_STRING);
  kernel.bytes.set(input, inputAt);
  const length = kernel.call.decode(inputAt, firstBit, input.length * 8, outputAt, capacity);
  return length < 0 ? undefined : kernel.bytes.subarray(outputAt, outputAt + length);
}

/** The same in bounded memory. Each run stops at a Clear code, so the kernel keeps nothing between runs. */
export async function* streamLzw(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let pending: Uint8Array = new Uint8Array();
  let bit = 0;
  let ended = false;
  function* drain(isLast: boolean): Generator<Uint8Array> {
    while (!ended && (isLast || pending.length >= RUN_INPUT_BYTES)) {
      const decoded = tryDecodeLzw(pending.subarray(0, RUN_INPUT_BYTES), RUN_BYTES, bit) ?? refuseLzw();
      const exhausted = isLast && pending.length <= RUN_INPUT_BYTES && decoded.length < RUN_BYTES;
      ended = exhausted || kernel.call.metEnd() !== 0;
      const resume = kernel.call.resumeBit();
      if (!ended && resume === bit) throw new DecodeError('its LZW data never clears a full table');
      pending = pending.subarray(resume >> 3);
      bit = resume & 7;
      yield decoded.slice(0, ended ? undefined : kernel.call.resumeOutput());
    }
  }
  for await (const chunk of chunks) {
    pending = Buffer.concat([pending, chunk]);
    yield* drain(false);
    if (ended) return;
  }
  yield* drain(true);
}
