// The inverse DCT with 13-bit weights and the rounding of libjpeg's exact method, so that samples equal GDAL's.

/** Pairs of weights for the frequencies (0, 4), (2, 6), (1, 3) and (5, 7). */
const PAIRS = memory.data<i16>([
  8192, 8192, 8192, -8192, 10703, 4433, 4433, -10704,
  11363, 9633, 6437, 2260, 9633, -2259, -11362, -6436, 6437, -11362, 2261, 9633, 2260, -6436, 9633, -11363,
]);
const sums = memory.data(8 * 32, 16);
const between = memory.data(128, 16);

@inline
function weighed(pairs: v128, index: usize): v128 {
  return i32x4.dot_i16x8_s(pairs, v128.load32_splat(PAIRS + index * 4));
}

@inline
function paired(block: usize, first: usize, second: usize, half: usize): v128 {
  const a = v128.load64_zero(block + first * 16 + half * 8), b = v128.load64_zero(block + second * 16 + half * 8);
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

@inline
function butterfly(even: v128, low: v128, high: v128, row: usize, half: usize, shift: i32): void {
  const odd = i32x4.add(weighed(low, 4 + row * 2), weighed(high, 5 + row * 2));
  v128.store(sums + row * 32 + half * 16, i32x4.shr_s(i32x4.add(even, odd), shift));
  v128.store(sums + (7 - row) * 32 + half * 16, i32x4.shr_s(i32x4.sub(even, odd), shift));
}

/** Transforms four columns into `sums`. */
@inline
function transformHalf(block: usize, half: usize, bias: v128, shift: i32): void {
  const outer = paired(block, 0, 4, half), inner = paired(block, 2, 6, half);
  const plus = i32x4.add(weighed(outer, 0), bias), minus = i32x4.add(weighed(outer, 1), bias);
  const wide = weighed(inner, 2), narrow = weighed(inner, 3);
  const low = paired(block, 1, 3, half), high = paired(block, 5, 7, half);
  butterfly(i32x4.add(plus, wide), low, high, 0, half, shift);
  butterfly(i32x4.add(minus, narrow), low, high, 1, half, shift);
  butterfly(i32x4.sub(minus, narrow), low, high, 2, half, shift);
  butterfly(i32x4.sub(plus, wide), low, high, 3, half, shift);
}

@inline
function rowOf(row: usize): v128 {
  return i16x8.narrow_i32x4_s(v128.load(sums + row * 32), v128.load(sums + row * 32 + 16));
}

@inline function low8(a: v128, b: v128): v128 { return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23); }
@inline function high8(a: v128, b: v128): v128 { return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31); }
@inline function low16(a: v128, b: v128): v128 { return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11); }
@inline function high16(a: v128, b: v128): v128 { return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15); }

/** Four columns, given as rows 0 and 4, 1 and 5, 2 and 6, 3 and 7 interleaved, stored as four rows. */
@inline
function storeTransposed(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  const evenLow = low16(a, c), oddLow = low16(b, d), evenHigh = high16(a, c), oddHigh = high16(b, d);
  v128.store(to, low16(evenLow, oddLow));
  v128.store(to, high16(evenLow, oddLow), 16);
  v128.store(to, low16(evenHigh, oddHigh), 32);
  v128.store(to, high16(evenHigh, oddHigh), 48);
}

@inline
function storeRows(out: usize, stride: usize, rows: v128): void {
  v128.store64_lane(out, rows, 0);
  v128.store64_lane(out + stride, rows, 1);
}

/** Turns a block of dequantized coefficients into 8 x 8 bytes. */
export function inverseTransform(block: usize, out: usize, stride: usize): void {
  const firstBias = i32x4.splat(1 << 10), secondBias = i32x4.splat((1 << 17) + (128 << 18));
  transformHalf(block, 0, firstBias, 11);
  transformHalf(block, 1, firstBias, 11);
  const r0 = rowOf(0), r1 = rowOf(1), r2 = rowOf(2), r3 = rowOf(3), r4 = rowOf(4), r5 = rowOf(5), r6 = rowOf(6), r7 = rowOf(7);
  storeTransposed(between, low16(r0, r4), low16(r1, r5), low16(r2, r6), low16(r3, r7));
  storeTransposed(between + 64, high16(r0, r4), high16(r1, r5), high16(r2, r6), high16(r3, r7));
  transformHalf(between, 0, secondBias, 18);
  transformHalf(between, 1, secondBias, 18);

  // Interleaving the first half with the second three times over transposes the bytes.
  const a = i8x16.narrow_i16x8_u(rowOf(0), rowOf(1)), b = i8x16.narrow_i16x8_u(rowOf(2), rowOf(3));
  const c = i8x16.narrow_i16x8_u(rowOf(4), rowOf(5)), d = i8x16.narrow_i16x8_u(rowOf(6), rowOf(7));
  const e = low8(a, c), f = high8(a, c), g = low8(b, d), h = high8(b, d);
  const i = low8(e, g), j = high8(e, g), k = low8(f, h), l = high8(f, h);
  storeRows(out, stride, low8(i, k));
  storeRows(out + 2 * stride, stride, high8(i, k));
  storeRows(out + 4 * stride, stride, low8(j, l));
  storeRows(out + 6 * stride, stride, high8(j, l));
}
