import { tryInflate } from '../inflate.js';
import { tryDecodeJpeg } from '../jpeg-decode.js';
import { encodeJpegRows } from '../jpeg.js';
import { tryDecodeLzw } from '../lzw.js';
import { compressPngRows } from '../png.js';

/** The kernels that any thread can run: bytes and plain data in, bytes out. */
const CODERS = { tryInflate, tryDecodeJpeg, tryDecodeLzw, encodeJpegRows, compressPngRows };

export type Coders = typeof CODERS;

/** `memory` holds `length` bytes: the input on the way to a thread, and the output on the way back. */
export interface Cargo {
  readonly memory: ArrayBuffer;
  /** On the way back, -1 if the kernel gave nothing. */
  readonly length: number;
}

export interface Job extends Cargo {
  readonly coder: keyof Coders;
  readonly parameters: unknown;
}

/** The result lies in the kernel's own memory. */
export function runKernel(
  coder: keyof Coders,
  input: Uint8Array,
  parameters: unknown,
): Uint8Array | undefined {
  return CODERS[coder](input, parameters as never);
}

export function runJob({ coder, parameters, memory, length }: Job): Cargo {
  const output = runKernel(coder, new Uint8Array(memory, 0, length), parameters);
  if (!output) return { memory, length: -1 };
  const room = output.length <= memory.byteLength ? memory : new ArrayBuffer(output.length);
  new Uint8Array(room).set(output);
  return { memory: room, length: output.length };
}
