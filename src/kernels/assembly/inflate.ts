// A zlib stream (RFC 1950 and 1951) decoded in one go. Anything amiss gives -1, and zlib is left to say what.
import { adler32 } from './parts/adler';
import { BLOCK_END, buildTable, CODE_LENGTHS, DISTANCES, LITERAL, LITERALS, longEntry, MATCH, TABLE_BITS, tables } from './parts/inflate-tables';
export { heapBase } from './parts/heap';

const LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const lengths = memory.data(320 + 138);
/** For each distance under 16, the shuffle that repeats that many bytes. */
const repeats = memory.data(256, 16);

/** Past the output's limit, and the 300 bytes that a match may overrun it by, lie the bytes from 255 down to 0. */
const ALPHABET_END = 768;

const ENTRY_MASK: u32 = (4 << TABLE_BITS) - 4;

/** In bits from the start of memory. */
let position: u64;
let inputEnd: usize;
/** Of 32768 codes in this block, about how many are matches. */
let matchShare: i32;

@inline
function peek(): u64 {
  return load<u64>(<usize>(position >> 3)) >> (position & 7);
}

function take(count: i32): i32 {
  const value = <i32>peek() & ((1 << count) - 1);
  position += count;
  return value;
}

function readTables(isFixed: bool): bool {
  let literals = 288, distances = 32;
  if (isFixed) {
    for (let symbol = 0; symbol < 320; symbol++) store<u8>(lengths + symbol, symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : symbol < 288 ? 8 : 5);
  } else {
    literals = take(5) + 257;
    distances = take(5) + 1;
    memory.fill(lengths, 0, 19);
    for (let place = 0, given = take(4) + 4; place < given; place++) store<u8>(lengths + load<u8>(LENGTH_ORDER + place), take(3));
    if (literals > 286 || distances > 30 || !buildTable(CODE_LENGTHS, lengths, 19)) return false;
    let filled = 0;
    while (filled < literals + distances) {
      const entry = load<u32>((<usize>peek() & 127) * 4, tables), symbol = (entry >> 16) - 1;
      position += entry & 63;
      if (<usize>(position >> 3) > inputEnd || (symbol == 16 && filled == 0)) return false;
      const value = symbol < 16 ? symbol : symbol == 16 ? load<u8>(lengths + filled - 1) : 0;
      for (let run = symbol < 16 ? 1 : symbol == 16 ? 3 + take(2) : symbol == 17 ? 3 + take(3) : 11 + take(7); run > 0; run--) {
        store<u8>(lengths + filled++, value);
      }
    }
    if (filled > literals + distances) return false;
  }
  matchShare = 0;
  for (let symbol = 257; symbol < literals; symbol++) matchShare += (32768 >> <i32>load<u8>(lengths + symbol)) & 32767;
  return buildTable(LITERALS, lengths, literals) && buildTable(DISTANCES, lengths + literals, distances);
}

@inline
function copyMatch(out: usize, distance: usize, length: usize): void {
  const first = v128.load(out - distance);
  if (distance >= 16) {
    v128.store(out, first);
    for (let done: usize = 16; done < length; done += 16) v128.store(out + done, v128.load(out + done - distance));
    return;
  }
  const pattern = i8x16.swizzle(first, v128.load(distance * 16, repeats));
  v128.store(out, pattern);
  if (length <= 16) return;
  for (let step: usize = 16 - (16 % distance), done = step; done < length; done += step) v128.store(out + done, pattern);
}

/**
 * Gives the end of the block's output, or 0. In a photograph, whether a literal or a match comes next cannot be
 * foreseen, so no branch asks. Every code copies 16 bytes and keeps some: a literal one, from the `alphabet`;
 * a length none; and a distance as many as the length before it said.
 */
function decodeSymbols(start: usize, out: usize, limit: usize): usize {
  const end = <u64>(inputEnd + 8) * 8, alphabet = limit + ALPHABET_END;
  // Where matches are rare, the branch is foreseen after all.
  const shortcut: u32 = matchShare < 32768 / 8 ? LITERAL : 0;
  // Reading two bits early turns a code into the offset of its entry.
  let at = position - 2, bits = load<u64>(<usize>(at >> 3)) >> (at & 7);
  let table: u32 = 0, previous: usize = 0;
  while (at <= end) {
    let entry = load<u32>((<u32>bits & ENTRY_MASK) | table, tables);
    bits = load<u64>(<usize>(at >> 3)) >> (at & 7);
    if (<i32>entry <= 0) {
      if (entry == 0) entry = longEntry(table, bits >> 2);
      if (entry == 0) return 0;
      if (entry & BLOCK_END) {
        position = at + 2 + (entry & 63);
        return out;
      }
    }
    if (entry & shortcut) {
      if (out > limit) return 0;
      store<u8>(out++, (entry >> 16) - 1);
      bits >>= entry;
      at += entry & 63;
      entry = load<u32>(<u32>bits & ENTRY_MASK, tables);
      if (!(entry & LITERAL)) continue;
      store<u8>(out++, (entry >> 16) - 1);
      bits >>= entry;
      at += entry & 63;
      continue;
    }
    const value = <usize>((entry >> 16) + ((<u32>bits & ~(-4 << entry)) >> (entry >> 8)));
    const length = select<usize>(previous, (entry >> 7) & 1, table), from = select<usize>(out, alphabet, table) - value;
    if (<isize>((from - start) | (16 - length) | (value - length) | (limit - out)) >= 0) v128.store(out, v128.load(from));
    else if (<isize>from < <isize>start || out > limit) return 0;
    else copyMatch(out, value, length);
    out += length;
    previous = value;
    table = entry & MATCH;
    bits >>= entry;
    at += entry & 63;
  }
  return 0;
}

function copyStored(out: usize, limit: usize): usize {
  const header = <usize>((position + 7) >> 3), length = <usize>load<u16>(header);
  if ((length ^ load<u16>(header, 2)) != 65535 || header + 4 + length > inputEnd || out + length > limit) return 0;
  memory.copy(out, header + 4, length);
  position = <u64>(header + 4 + length) * 8;
  return out + length;
}

/** Gives the bytes written. */
export function inflate(input: usize, length: i32, start: usize, capacity: i32): i32 {
  const header = (<u32>load<u8>(input) << 8) | load<u8>(input, 1);
  if (length < 6 || (header & 0x8f20) != 0x0800 || header % 31 != 0) return -1;
  for (let at = 16; at < 256; at++) store<u8>(repeats + at, (at & 15) % (at >> 4));
  position = <u64>(input + 2) * 8;
  inputEnd = input + length - 4;
  const limit = start + capacity;
  for (let byte = 0; byte < 256; byte++) store<u8>(limit + ALPHABET_END - 1 - byte, byte);
  let out = start;
  for (let isLast = 0; !isLast; ) {
    isLast = take(1);
    const kind = take(2);
    out = kind == 0 ? copyStored(out, limit) : kind < 3 && readTables(kind == 1) ? decodeSymbols(start, out, limit) : 0;
    if (out == 0 || out > limit || <usize>((position + 7) >> 3) > inputEnd) return -1;
  }
  const written = <i32>(out - start);
  return adler32(1, start, written) == bswap<u32>(load<u32>(<usize>((position + 7) >> 3))) ? written : -1;
}
