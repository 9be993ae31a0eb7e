export { heapBase } from './parts/heap';

// These mirror ../jpeg-rows.ts.
const QUICK_BITS = 10;
const NEEDS_MORE = -1;
const BAD_CODE = -2;

const written = memory.data(16, 16);
let used: usize = 0;
let metEnd = false;

export function bytesUsed(): usize {
  return used;
}

export function scanEnded(): bool {
  return metEnd;
}

/** Copies entropy-coded data without its stuffed zeros and restart markers, up to any other marker. */
export function unstuff(from: usize, length: usize, to: usize): usize {
  let read: usize = 0;
  let write: usize = 0;
  metEnd = false;
  while (read < length) {
    const bytes = v128.load(from + read);
    v128.store(to + write, bytes);
    const plain = min(<usize>ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) | 0x10000), length - read);
    read += plain;
    write += plain;
    if (plain == 16) continue;
    if (read + 1 >= length) break;
    const marker = load<u8>(from + read, 1);
    metEnd = marker != 0 && marker != 0xff && (marker & 0xf8) != 0xd0;
    if (metEnd) break;
    if (marker == 0) write++;
    read += marker == 0xff ? 1 : 2;
  }
  used = read;
  return write;
}

/** Copies data with a zero after each 0xff. */
export function stuff(from: usize, length: usize, to: usize): usize {
  let write: usize = 0;
  for (let read: usize = 0; read < length; ) {
    const bytes = v128.load(from + read);
    v128.store(to + write, bytes);
    const marks = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)));
    const taken = min(<usize>ctz(marks | 0x8000) + 1, length - read);
    read += taken;
    write += taken;
    if (load<u8>(from + read - 1) == 0xff) store<u8>(to + write++, 0);
  }
  return write;
}

// At least 57 bits from this place, at the top of the word.
function peek(data: usize, bit: u32): u64 {
  return bswap<u64>(load<u64>(data + (bit >> 3))) << <u64>(bit & 7);
}

// Writes the top `count` bits, 1 to 56 of them, and zeros after.
function put(data: usize, bit: u32, bits: u64, count: u32): void {
  const kept = (<u64>load<u8>(data + (bit >> 3))) << 56;
  store<u64>(data + (bit >> 3), bswap<u64>(kept | ((bits & ~((<u64>-1) >> <u64>count)) >> <u64>(bit & 7))));
}

function lookUp(table: usize, bits: u64): u32 {
  const quick = <u32>load<u16>(table + <usize>(bits >> (64 - QUICK_BITS)) * 2);
  return quick != 0 ? quick : <u32>load<u16>(table + <usize>(bits >> 48) * 2, 2 << QUICK_BITS);
}

/**
 * Recodes one row of MCUs so that it stands alone: its DC values start from zero, in codes of four bits
 * that are the category itself, and its AC bits are copied. Gives the bytes written, unstuffed.
 *
 * `blocks` holds three words for each block of an MCU: its component, DC table and AC table.
 * `state` holds the bit position, the MCUs since the last restart, and each component's DC value.
 */
export function recodeRow(
  data: usize, endBit: u32, state: usize, blocks: usize, blockCount: i32, mcus: i32, restartInterval: u32, to: usize,
): i32 {
  let bit = load<u32>(state);
  let sinceRestart = load<u32>(state, 4);
  let out: u32 = 0;
  store<u8>(to, 0);
  v128.store(written, i32x4.splat(0));
  for (let mcu = 0; mcu < mcus; mcu++, sinceRestart++) {
    if (restartInterval != 0 && sinceRestart == restartInterval) {
      bit = (bit + 7) & ~7;
      sinceRestart = 0;
      v128.store(state, i32x4.splat(0), 8);
    }
    for (let block = blocks; block < blocks + blockCount * 12; block += 12) {
      const component = load<u32>(block) * 4;
      const dcCode = lookUp(load<u32>(block, 4), peek(data, bit));
      if (dcCode == 0) return bit + 16 > endBit ? NEEDS_MORE : BAD_CODE;
      bit += dcCode & 255;
      const size = dcCode >> 8;
      let difference = <i32>((peek(data, bit) >> 1) >> <u64>(63 - size));
      if (size != 0 && difference < 1 << (size - 1)) difference -= (1 << size) - 1;
      bit += size;

      let start = bit;
      const acTable = load<u32>(block, 8);
      for (let coefficient: u32 = 1; coefficient < 64 && bit <= endBit; ) {
        const acCode = lookUp(acTable, peek(data, bit));
        if (acCode == 0) return bit + 16 > endBit ? NEEDS_MORE : BAD_CODE;
        bit += acCode & 255;
        coefficient += acCode >> 8;
      }
      if (bit > endBit) return NEEDS_MORE;

      const value = load<i32>(state + component, 8) + difference;
      store<i32>(state + component, value, 8);
      difference = value - load<i32>(written + component);
      store<i32>(written + component, value);
      const category = <u32>(32 - clz(abs(difference)));
      if (category > 14) return BAD_CODE;
      const extra = <u32>(difference < 0 ? difference - 1 : difference) & ((1 << category) - 1);
      put(to, out, (<u64>((category << category) | extra)) << <u64>(60 - category), 4 + category);
      out += 4 + category;
      while (start < bit) {
        const count = min<u32>(bit - start, 56);
        put(to, out, peek(data, start), count);
        start += count;
        out += count;
      }
    }
  }
  if ((out & 7) != 0) put(to, out, <u64>-1, 8 - (out & 7));
  store<u32>(state, bit);
  store<u32>(state, sinceRestart, 4);
  return (out + 7) >> 3;
}
