// Huffman decoding of baseline JPEG (ITU T.81, F.2.2).

const LOOKUP_BITS = 10;
/** A table: entries by their first bits, then for each length the end of its codes and where they start, then entries by code. */
const LIMITS = 4 << LOOKUP_BITS, OFFSETS = LIMITS + 17 * 4, SORTED = OFFSETS + 17 * 4;
export const TABLE_BYTES = SORTED + 256 * 4;
/** The runs that stand for the end of a block and for a code that does not exist. Both end the block. */
const END_RUN = 127, BAD_RUN = 64;

let bits: u64;
let count: u32;
/** The next eight bytes of the scan lie here. It is stored backwards, so that a little-endian load reads it in order. */
export let next: usize;

/** From a DHT segment's 16 counts and its symbols. An entry is bytes of total bits, code length, value size and run. */
export function buildTable(spec: usize, isDc: bool, table: usize): bool {
  memory.fill(table, 0, LIMITS);
  for (let length = 1, code = 0, place = 0; length <= 16; length++, code <<= 1) {
    store<i32>(table + length * 4, place - code, OFFSETS);
    for (let left = <i32>load<u8>(spec + length - 1); left > 0; left--, code++, place++) {
      const symbol = <i32>load<u8>(spec + 16 + place), size = symbol & 15;
      if (code + 1 >= 1 << length || (isDc && symbol > 11)) return false;
      const run = isDc || size > 0 || symbol == 0xf0 ? symbol >> 4 : END_RUN;
      const entry = (length + size) | (length << 8) | (size << 16) | (run << 24);
      store<u32>(table + place * 4, entry, SORTED);
      if (length > LOOKUP_BITS) continue;
      for (let at = code << (LOOKUP_BITS - length); at < (code + 1) << (LOOKUP_BITS - length); at++) store<u32>(table + at * 4, entry);
    }
    store<i32>(table + length * 4, code, LIMITS);
  }
  return true;
}

function longEntry(table: usize, window: u64): u32 {
  for (let length = LOOKUP_BITS + 1; length <= 16; length++) {
    const code = <i32>(window >> (64 - length));
    if (code < load<i32>(table + length * 4, LIMITS)) return load<u32>(table + (code + load<i32>(table + length * 4, OFFSETS)) * 4, SORTED);
  }
  return BAD_RUN << 24;
}

/** Copies the scan to below `top` without its stuffing and restart markers. Gives its low end, or 0 unless EOI ends it. */
export function beginScan(at: usize, end: usize, top: usize): usize {
  next = top - 8;
  bits = 0;
  count = 0;
  for (let restarts = 0; at + 1 < end; ) {
    const bytes = v128.load(at);
    const plain = min<usize>(ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) | 65536), end - at - 2);
    v128.store(top - 16, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    at += plain;
    top -= plain;
    if (plain == 16) continue;
    const marker = <i32>load<u8>(at, 1);
    if (load<u8>(at) != 255) return 0;
    if (marker == 0xd9) return top;
    if (marker == 0) store<u8>(--top, 255);
    else if (marker != 0xd0 + (restarts++ & 7)) return 0;
    at += 2;
  }
  return 0;
}

/** Drops the bits that pad to a whole byte, and gives the low end of what has been read. */
export function alignToByte(): usize {
  bits <<= count & 7;
  count &= ~7;
  return next + 8 + (count >> 3);
}

/**
 * Decodes one block into zeroed coefficients, row by row, with the DC as a difference. `zigzag` has 256
 * places, as byte offsets; those past the 64th lead outside the block. False if the block is not valid.
 */
export function readBlock(dcTable: usize, acTable: usize, zigzag: usize, coefficients: usize): bool {
  let window = bits, held = count, from = next, table = dcTable, place: u32 = 0;
  do {
    window |= load<u64>(from) >> held;
    from -= (63 - held) >> 3;
    held |= 56;
    let entry = load<u32>(table + (<usize>(window >> (64 - LOOKUP_BITS)) << 2));
    if (entry == 0) entry = longEntry(table, window);
    const size = (entry >> 16) & 15, field = <u32>((window << (entry >> 8)) >> 32);
    // A value whose first bit is 0 is negative.
    const value = <i32>((field >> 1) >> (31 - size)) - (((1 << size) - 1) & ~(<i32>field >> 31));
    window <<= entry;
    held -= entry & 63;
    place += entry >> 24;
    store<i16>(coefficients + load<u8>(zigzag + place++), value);
    table = acTable;
  } while (place < 64);
  bits = window;
  count = held;
  next = from;
  return place == 64 || <i32>place > END_RUN + 1;
}
