export { heapBase } from './parts/heap';

const CLEAR: u32 = 256;
const END: u32 = 257;
const CODES: u32 = 4096;
// Each code's string is a run of earlier output, so an entry is an address and a length.
const table = memory.data(CODES * 8, 16);
const literals = memory.data(256 + 16, 16);

let clearBit: u32 = 0;
let clearOutput: u32 = 0;
let ended = false;

/** The bit after the last Clear code met, where decoding can start afresh. */
export function resumeBit(): u32 {
  return clearBit;
}

/** The bytes written before that Clear code. */
export function resumeOutput(): u32 {
  return clearOutput;
}

export function metEnd(): bool {
  return ended;
}

/** Decodes until the End code, the input's end or a full output. Gives the bytes written, or -1 for a bad code. */
export function decode(input: usize, bit: u32, endBit: u32, output: usize, capacity: u32): i32 {
  for (let code: u32 = 0; code < CLEAR; code++) {
    store<u8>(literals + code, code);
    store<u32>(table + code * 8, literals + code);
    store<u32>(table + code * 8, 1, 4);
  }
  clearBit = bit;
  clearOutput = 0;
  ended = false;
  const limit = output + capacity;
  let out = output;
  let width: u32 = 9;
  // The entry that the code being read completes. The first code after a Clear completes none, so it gets End's.
  let next = END;
  let previous: usize = out;
  while (out < limit && bit + width <= endBit) {
    const code = (bswap<u32>(load<u32>(input + (bit >> 3))) << (bit & 7)) >> (32 - width);
    bit += width;
    if (code - CLEAR < 2) {
      if (code == END) {
        ended = true;
        break;
      }
      clearBit = bit;
      clearOutput = <u32>(out - output);
      width = 9;
      next = END;
      continue;
    }
    if (code > next) return -1;
    if (next < CODES) {
      store<u32>(table + next * 8, previous);
      store<u32>(table + next * 8, out - previous + 1, 4);
    }
    const from = <usize>load<u32>(table + code * 8);
    const length = load<u32>(table + code * 8, 4);
    v128.store(out, v128.load(from));
    for (let done: u32 = 16; done < length; done += 16) v128.store(out + done, v128.load(from + done));
    // The newest string ends with its own first byte.
    if (code == next) store<u8>(out + length - 1, load<u8>(from));
    previous = out;
    out += length;
    next++;
    // TIFF widens codes one entry early.
    if (next + 1 == <u32>1 << width && width < 12) width++;
  }
  return <i32>(min(out, limit) - output);
}
