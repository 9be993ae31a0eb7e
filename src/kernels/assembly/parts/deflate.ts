// Deflate (RFC 1951) for filtered image rows: a Huffman code fitted to each block, and runs of zeros as
// matches at distance 1. Photographs have few longer repeats, and flat areas filter to zeros.
import { assignCodes, fitLengths } from './huffman';

const SYMBOLS = 286;
const END_OF_BLOCK = 256;
const LONGEST_MATCH = 258;
/** Four codes and seven waiting bits then fit one 64-bit store. */
const LONGEST_CODE = 14;

/** The period is prime, so that samples fall on all parts of a row. */
const SAMPLE_BYTES = 528, SAMPLE_PERIOD = 3581;

/** Two tables of counts, so that equal neighbours do not wait for each other's increment. */
const counts = memory.data(2 * 2048, 16);
const lengths = memory.data(SYMBOLS + 2);
const codes = memory.data(SYMBOLS * 2, 2);

let cursor: usize;
let waiting: u64;
let waitingBits: u64;

function put(bits: u32, count: u32): void {
  waiting |= <u64>bits << waitingBits;
  waitingBits += count;
  store<u64>(cursor, waiting);
  cursor += <usize>(waitingBits >> 3);
  waiting >>= waitingBits & ~7;
  waitingBits &= 7;
}

@inline
function symbol(value: i32, writing: bool): void {
  if (writing) put(load<u16>(codes + value * 2), load<u8>(lengths + value));
  else store<i32>(counts + value * 4, load<i32>(counts + value * 4) + 1);
}

/** Counts or writes the run of at least eight zeros that starts at `at`, and gives its end. */
function zeroRun(at: usize, end: usize, writing: bool): usize {
  let stop = at + 8;
  while (stop + 8 <= end && load<u64>(stop) == 0) stop += 8;
  while (stop < end && load<u8>(stop) == 0) stop++;
  symbol(0, writing);
  let left = <i32>(stop - at) - 1;
  for (; left >= 3; left -= min(left, LONGEST_MATCH)) {
    const excess = left - 3;
    const extraBits = left >= LONGEST_MATCH || excess < 8 ? 0 : 29 - clz(excess);
    symbol(left >= LONGEST_MATCH ? 285 : 257 + 4 * extraBits + (excess >> extraBits), writing);
    // The only distance code is one zero bit.
    if (writing) put(excess & ((1 << extraBits) - 1), extraBits + 1);
  }
  for (; left > 0; left--) symbol(0, writing);
  return stop;
}

@inline
function tally(table: usize, byte: usize): void {
  store<i32>(table + byte * 4, load<i32>(table + byte * 4) + 1);
}

function countRange(at: usize, end: usize): void {
  while (at + 8 <= end) {
    if (load<u64>(at) == 0) {
      at = zeroRun(at, end, false);
      continue;
    }
    tally(counts, load<u8>(at, 0)); tally(counts + 2048, load<u8>(at, 1));
    tally(counts, load<u8>(at, 2)); tally(counts + 2048, load<u8>(at, 3));
    tally(counts, load<u8>(at, 4)); tally(counts + 2048, load<u8>(at, 5));
    tally(counts, load<u8>(at, 6)); tally(counts + 2048, load<u8>(at, 7));
    at += 8;
  }
  for (; at < end; at++) symbol(load<u8>(at), false);
}

/** A sample fits the code as well as the whole would, once every symbol is sure of a code. */
function countSymbols(at: usize, end: usize): void {
  memory.fill(counts, 0, 2 * 2048);
  for (; at < end; at += SAMPLE_PERIOD) countRange(at, min(end, at + SAMPLE_BYTES));
  for (let offset = 0; offset < SYMBOLS * 4; offset += 16) {
    const sum = i32x4.add(v128.load(counts + offset), v128.load(counts + offset, 2048));
    v128.store(counts + offset, i32x4.add(i32x4.shl(sum, 3), i32x4.splat(1)));
  }
}

/** Sends the code lengths as plain 4-bit numbers: 150 bytes, and no second Huffman code to fit. */
function writeHeader(last: bool): void {
  put(<u32>last | (2 << 1), 3);
  put(SYMBOLS - 257, 5);
  put(1, 5);
  put(15, 4);
  for (let place = 0; place < 19; place++) put(place < 3 ? 0 : 4, 3);
  store<u16>(lengths + SYMBOLS, 0x0101);
  for (let value = 0; value < SYMBOLS + 2; value++) {
    const length = <u32>load<u8>(lengths + value);
    put(((length & 1) << 3) | ((length & 2) << 1) | ((length & 4) >> 1) | (length >> 3), 4);
  }
}

/** Writes literals up to the next run of zeros, with the bit writer held in registers. */
function writeLiterals(at: usize, end: usize): usize {
  let out = cursor, bits = waiting, count = waitingBits;
  while (at + 8 <= end && load<u64>(at) != 0) {
    for (const stop = at + 8; at < stop; at += 4) {
      const a = <usize>load<u8>(at), b = <usize>load<u8>(at, 1), c = <usize>load<u8>(at, 2), d = <usize>load<u8>(at, 3);
      const lengthA = <u64>load<u8>(a, lengths), lengthC = <u64>load<u8>(c, lengths);
      const firstPair = lengthA + load<u8>(b, lengths);
      const low = <u64>load<u16>(a * 2, codes) | (<u64>load<u16>(b * 2, codes) << lengthA);
      const high = <u64>load<u16>(c * 2, codes) | (<u64>load<u16>(d * 2, codes) << lengthC);
      bits |= (low | (high << firstPair)) << count;
      count += firstPair + lengthC + load<u8>(d, lengths);
      store<u64>(out, bits);
      out += <usize>(count >> 3);
      bits >>= count & ~7;
      count &= 7;
    }
  }
  cursor = out;
  waiting = bits;
  waitingBits = count;
  return at;
}

/** Writes one block that ends on a byte boundary, and gives its length: at most twice the input and 512. */
export function deflate(at: usize, length: i32, out: usize, last: bool): i32 {
  const end = at + length;
  countSymbols(at, end);
  fitLengths(counts, SYMBOLS, LONGEST_CODE, lengths);
  assignCodes(lengths, SYMBOLS, codes);
  cursor = out;
  waiting = 0;
  waitingBits = 0;
  writeHeader(last);
  for (at = writeLiterals(at, end); at + 8 <= end; at = writeLiterals(at, end)) at = zeroRun(at, end, true);
  for (; at < end; at++) symbol(load<u8>(at), true);
  symbol(END_OF_BLOCK, true);
  // An empty stored block brings a stream that goes on to a byte boundary.
  if (!last) put(0, 3);
  put(0, (8 - <u32>waitingBits) & 7);
  if (!last) put(0xffff0000, 32);
  return <i32>(cursor - out);
}
