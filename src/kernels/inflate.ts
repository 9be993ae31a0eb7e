import { Kernel } from './kernel.js';

const kernel = new Kernel<{
  inflate(input: number, length: number, out: number, capacity: number): number;
}>('inflate');

/** The kernel works this far past a full output. */
const OVERRUN_BYTES = 1024;

/**
 * Inflates a zlib stream, checksum and all, into the kernel's own memory. Undefined if it is damaged, or
 * gives more than `capacity` bytes.
 */
export function tryInflate(input: Uint8Array, capacity: number): Uint8Array | undefined {
  const [inputAt, outAt] = kernel.reserve(input.length, capacity + OVERRUN_BYTES);
  kernel.bytes.set(input, inputAt);
  const length = kernel.call.inflate(inputAt, input.length, outAt, capacity);
  return length < 0 ? undefined : kernel.bytes.subarray(outAt, outAt + length);
}
