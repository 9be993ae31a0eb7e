// The decoding tables of a Deflate block (RFC 1951, 3.2). From its low end, an entry holds: the bits that its code
// and its extra bits take together (6 bits, then LITERAL); the code's length plus 2 (5 bits, then MATCH); and
// from bit 16 a value, which for a literal is its byte plus 1.

export const TABLE_BITS = 11;
export const LITERAL: u32 = 1 << 7;
/** Marks a length, and is also the offset of the table of distances, which the next code is looked up in. */
export const MATCH: u32 = 4 << TABLE_BITS;
export const BLOCK_END: u32 = 1 << 31;

/** Each table has a list, laid out in the same way after both: how many codes have each length, then their entries in order. */
const COUNTS = 2 * MATCH, SORTED = COUNTS + 16 * 4;
export const tables = memory.data(SORTED + MATCH + 32 * 4, 16);
const nextPlaces = memory.data(16 * 4, 4);

export const LITERALS = 0, DISTANCES = 1, CODE_LENGTHS = 2;

function entryOf(alphabet: i32, symbol: u32): u32 {
  if (alphabet == DISTANCES) {
    if (symbol >= 30) return 0;
    const extra = max<i32>(0, (symbol >> 1) - 1);
    return ((symbol < 2 ? symbol + 1 : ((2 + (symbol & 1)) << extra) + 1) << 16) | extra;
  }
  if (symbol < 256) return ((symbol + 1) << 16) | LITERAL;
  if (symbol == 256) return BLOCK_END;
  if (symbol >= 285) return symbol == 285 ? (258 << 16) | MATCH : 0;
  const rank = symbol - 257, extra = max<i32>(0, (rank >> 2) - 1);
  return ((rank < 4 ? rank + 3 : ((4 + (rank & 3)) << extra) + 3) << 16) | MATCH | extra;
}

/** False unless the lengths make a complete code, or the one code of one bit that zlib also allows. */
export function buildTable(alphabet: i32, lengths: usize, symbols: i32): bool {
  const table = tables + (alphabet == DISTANCES ? <usize>MATCH : 0), tableBits = alphabet == CODE_LENGTHS ? 7 : TABLE_BITS;
  const counts = table + COUNTS;
  memory.fill(counts, 0, 16 * 4);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const count = counts + <usize>load<u8>(lengths + symbol) * 4;
    store<i32>(count, load<i32>(count) + 1);
  }
  let unused = 1, used = 0;
  for (let length = 1; length <= 15; length++) {
    store<i32>(nextPlaces + length * 4, used);
    used += load<i32>(counts + length * 4);
    unused = 2 * unused - load<i32>(counts + length * 4);
    if (unused < 0) return false;
  }
  if (unused > 0 && (alphabet == CODE_LENGTHS || used > load<i32>(counts, 4))) return false;
  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = <u32>load<u8>(lengths + symbol);
    if (length == 0) continue;
    const place = load<i32>(nextPlaces + length * 4);
    store<i32>(nextPlaces + length * 4, place + 1);
    const entry = entryOf(alphabet, symbol);
    store<u32>(table + place * 4, entry ? entry + ((length + 2) << 8) + length : 0, SORTED);
  }

  // Codes are read from their first bit up, so the table for one more bit is two copies of the table so far.
  store<u32>(table, 0);
  for (let length = 1, place = 0, reversed = 0; length <= tableBits; length++) {
    memory.copy(table + (2 << length), table, 2 << length);
    for (let left = load<i32>(counts + length * 4); left > 0; left--) {
      store<u32>(table + reversed * 4, load<u32>(table + place++ * 4, SORTED));
      const carry = <i32>(<u32>0x80000000 >> clz(reversed ^ ((1 << length) - 1)));
      reversed = (reversed & (carry - 1)) | carry;
    }
  }
  return true;
}

/** The entry of a code that is too long for the table, found bit by bit. 0 if there is none. */
export function longEntry(offset: usize, bits: u64): u32 {
  const table = tables + offset;
  for (let length = 1, code = 0, place = 0; length <= 15; length++, bits >>= 1) {
    const count = load<i32>(table + length * 4, COUNTS);
    code = (code << 1) | <i32>(bits & 1);
    if (code < count) return load<u32>(table + (place + code) * 4, SORTED);
    code -= count;
    place += count;
  }
  return 0;
}
