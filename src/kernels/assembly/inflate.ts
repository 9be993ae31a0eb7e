// A zlib stream (RFC 1950 and 1951) decoded in one go. Anything amiss gives -1, and zlib is left to say what.
import { adler32 } from './parts/adler';
import {
  BLOCK_END, buildTable, CODE_LENGTHS, DISTANCE_BITS, DISTANCES, distanceTable, LITERAL, LITERAL_BITS, LITERALS, literalTable, longEntry, MATCH,
} from './parts/inflate-tables';
export { heapBase } from './parts/heap';

const LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);
const lengths = memory.data(320 + 138);
/** For each distance under 16, the shuffle that repeats that many bytes. */
const repeats = memory.data(256, 16);

/** In bits from the start of memory. */
let position: u64;
let inputEnd: usize;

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
    if (literals > 286 || distances > 30 || !buildTable(CODE_LENGTHS, lengths, 19, distanceTable, 7)) return false;
    let filled = 0;
    while (filled < literals + distances) {
      const entry = load<u32>(distanceTable + (<usize>peek() & 127) * 4), symbol = entry >> 16;
      position += entry & 255;
      if (<usize>(position >> 3) > inputEnd || (symbol == 16 && filled == 0)) return false;
      const value = symbol < 16 ? symbol : symbol == 16 ? load<u8>(lengths + filled - 1) : 0;
      for (let run = symbol < 16 ? 1 : symbol == 16 ? 3 + take(2) : symbol == 17 ? 3 + take(3) : 11 + take(7); run > 0; run--) {
        store<u8>(lengths + filled++, value);
      }
    }
    if (filled > literals + distances) return false;
  }
  return buildTable(LITERALS, lengths, literals, literalTable, LITERAL_BITS) && buildTable(DISTANCES, lengths + literals, distances, distanceTable, DISTANCE_BITS);
}

/** The entry's value plus its extra bits. */
@inline
function valueOf(entry: u32, bits: u64): usize {
  return (entry >> 16) + ((<u32>bits & ((1 << (entry & 31)) - 1)) >> ((entry >> 8) & 15));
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

/** Gives the end of the block's output, or 0. It may read 16 bytes past the input and write 300 past the limit. */
function decodeSymbols(start: usize, out: usize, limit: usize): usize {
  const end = inputEnd + 8, mask: u64 = (1 << LITERAL_BITS) - 1;
  let next = <usize>(position >> 3) + 7, count = 56 - <u32>(position & 7), bits = peek();
  let entry = load<u32>(<usize>(bits & mask) << 2, literalTable);
  while (out <= limit && next <= end) {
    // Topping up to 56 bits or more is enough for three literals, or for a whole match.
    bits |= load<u64>(next) << count;
    next += (63 - count) >> 3;
    count |= 56;
    if (entry & LITERAL) {
      store<u8>(out++, entry >> 16);
      bits >>= entry;
      count -= entry & 63;
      entry = load<u32>(<usize>(bits & mask) << 2, literalTable);
      if (!(entry & LITERAL)) continue;
      store<u8>(out++, entry >> 16);
      bits >>= entry;
      count -= entry & 63;
      entry = load<u32>(<usize>(bits & mask) << 2, literalTable);
      if (!(entry & LITERAL)) continue;
      store<u8>(out++, entry >> 16);
      bits >>= entry;
      count -= entry & 63;
    } else if (entry & MATCH) {
      const length = valueOf(entry, bits);
      bits >>= entry;
      count -= entry & 63;
      entry = load<u32>(<usize>(bits & ((1 << DISTANCE_BITS) - 1)) << 2, distanceTable);
      if (entry == 0) entry = longEntry(distanceTable, bits);
      const distance = valueOf(entry, bits);
      if (distance - 1 >= out - start) return 0;
      bits >>= entry;
      count -= entry & 63;
      copyMatch(out, distance, length);
      out += length;
    } else if (entry & BLOCK_END) {
      position = <u64>next * 8 - count + (entry & 63);
      return out;
    } else {
      entry = longEntry(literalTable, bits);
      if (entry & (LITERAL | MATCH | BLOCK_END)) continue;
      return 0;
    }
    entry = load<u32>(<usize>(bits & mask) << 2, literalTable);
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
