// Huffman coding of baseline JPEG (ITU T.81, F.1.2).

/** For each place in zigzag order, its place in a transposed block. */
let zigzag: usize;
let start: usize;
let cursor: usize;
let waiting: u64;
let waitingBits: u32;

export function beginScan(order: usize, words: usize): void {
  zigzag = order;
  start = cursor = words;
  waiting = 0;
  waitingBits = 0;
}

/** Sixteen bits, in zigzag order, that tell which coefficients are zero. */
@inline
function zerosOf(order: v128, a: v128, b: v128, c: v128, d: v128): u64 {
  const first = v128.or(i8x16.swizzle(a, order), i8x16.swizzle(b, i8x16.sub(order, i8x16.splat(16))));
  const second = v128.or(i8x16.swizzle(c, i8x16.sub(order, i8x16.splat(32))), i8x16.swizzle(d, i8x16.sub(order, i8x16.splat(48))));
  return <u64>i8x16.bitmask(i8x16.eq(v128.or(first, second), i8x16.splat(0)));
}

@inline
function narrowed(at: usize): v128 {
  return i8x16.narrow_i16x8_s(v128.load(at), v128.load(at, 16));
}

/**
 * `codes` has an entry for each AC symbol and then each DC symbol: the code, moved up to leave room for
 * the value's bits, above five bits that give the length of both.
 */
export function writeBlock(coefficients: usize, previousDc: i32, codes: usize): void {
  const order = zigzag;
  const a = narrowed(coefficients), b = narrowed(coefficients + 32), c = narrowed(coefficients + 64), d = narrowed(coefficients + 96);
  const zeros =
    zerosOf(v128.load(order), a, b, c, d) | (zerosOf(v128.load(order, 16), a, b, c, d) << 16) |
    (zerosOf(v128.load(order, 32), a, b, c, d) << 32) | (zerosOf(v128.load(order, 48), a, b, c, d) << 48);
  let left = ~zeros & ~(<u64>1);
  let out = cursor, bits = waiting, count = waitingBits;
  let value = <i32>load<i16>(coefficients) - previousDc, run = 16, place = 0;
  while (true) {
    const sign = value >> 31, size = 32 - clz((value ^ sign) - sign);
    const entry = load<u32>(codes + (((run << 4) | size) << 2));
    bits = (bits << (entry & 31)) | (entry >> 5) | <u32>((value + sign) & ((1 << size) - 1));
    count += entry & 31;
    // The word is stored whether or not it is full, which costs less than a branch that cannot be foreseen.
    store<u32>(out, <u32>(bits >> (count & 31)));
    out += (count >> 5) << 2;
    count &= 31;
    if (left == 0) {
      if (place == 63) break;
      // The end of the block is a zero after no zeros.
      value = run = 0;
      place = 63;
      continue;
    }
    // Sixteen zeros are a zero after fifteen.
    run = min(15, <i32>ctz(left) - place - 1);
    place += run + 1;
    value = load<i16>(coefficients + (<usize>load<u8>(order + place) << 1));
    left &= left - <u64>(value != 0);
  }
  cursor = out;
  waiting = bits;
  waitingBits = count;
}

/** Turns the words into bytes, high first and with a zero after each 255, and gives their number. */
export function endScan(out: usize): i32 {
  store<u32>(cursor, <u32>((((waiting + 1) << (32 - waitingBits)) - 1)));
  const end = cursor + ((waitingBits + 7) >> 3), first = out;
  for (let at = start; at < end; at += 16) {
    const words = v128.load(at);
    const bytes = i8x16.shuffle(words, words, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
    const length = min<usize>(16, end - at);
    if (!v128.any_true(i8x16.eq(bytes, i8x16.splat(-1)))) {
      v128.store(out, bytes);
      out += length;
      continue;
    }
    for (let index: usize = 0; index < length; index++) {
      const byte = load<u8>(at + (index ^ 3));
      store<u16>(out, byte);
      out += 1 + <usize>(byte == 255);
    }
  }
  return <i32>(out - first);
}
