// The forward DCT of Arai, Agui and Nakajima, on eight columns at once. It leaves each coefficient
// scaled by a known factor, which quantization divides out.

@inline
function times(values: v128, fraction: f64): v128 {
  return i16x8.q15mulr_sat_s(values, i16x8.splat(<i16>(fraction * 32768 + 0.5)));
}

/** Transforms the columns of a block of 16-bit values in place. */
@inline
function transformColumns(block: usize): void {
  const sum0 = i16x8.add(v128.load(block), v128.load(block, 112)), difference0 = i16x8.sub(v128.load(block), v128.load(block, 112));
  const sum1 = i16x8.add(v128.load(block, 16), v128.load(block, 96)), difference1 = i16x8.sub(v128.load(block, 16), v128.load(block, 96));
  const sum2 = i16x8.add(v128.load(block, 32), v128.load(block, 80)), difference2 = i16x8.sub(v128.load(block, 32), v128.load(block, 80));
  const sum3 = i16x8.add(v128.load(block, 48), v128.load(block, 64)), difference3 = i16x8.sub(v128.load(block, 48), v128.load(block, 64));

  const outer = i16x8.add(sum0, sum3), inner = i16x8.add(sum1, sum2), slope = i16x8.sub(sum0, sum3);
  const turned = times(i16x8.add(i16x8.sub(sum1, sum2), slope), 0.707106781);
  v128.store(block, i16x8.add(outer, inner));
  v128.store(block, i16x8.sub(outer, inner), 64);
  v128.store(block, i16x8.add(slope, turned), 32);
  v128.store(block, i16x8.sub(slope, turned), 96);

  const near = i16x8.add(difference3, difference2), far = i16x8.add(difference1, difference0);
  const shared = times(i16x8.sub(near, far), 0.382683433);
  const low = i16x8.add(times(near, 0.5411961), shared);
  const high = i16x8.add(i16x8.add(times(far, 0.306562965), shared), far);
  const middle = times(i16x8.add(difference2, difference1), 0.707106781);
  const plus = i16x8.add(difference0, middle), minus = i16x8.sub(difference0, middle);
  v128.store(block, i16x8.add(plus, high), 16);
  v128.store(block, i16x8.sub(minus, low), 48);
  v128.store(block, i16x8.add(minus, low), 80);
  v128.store(block, i16x8.sub(plus, high), 112);
}

/** Interleaves the upper four rows with the lower four. Three times over, that transposes a block. */
@inline
function riffle(from: usize, to: usize): void {
  interleave(from, to);
  interleave(from + 16, to + 32);
  interleave(from + 32, to + 64);
  interleave(from + 48, to + 96);
}

@inline
function interleave(from: usize, to: usize): void {
  const upper = v128.load(from), lower = v128.load(from, 64);
  v128.store(to, v128.shuffle<i16>(upper, lower, 0, 8, 1, 9, 2, 10, 3, 11));
  v128.store(to, v128.shuffle<i16>(upper, lower, 4, 12, 5, 13, 6, 14, 7, 15), 16);
}

@inline
function rounded(values: v128, reciprocals: usize): v128 {
  // Adding 1.5 * 2^23 rounds to a whole number, and leaves it in the low bits.
  const shifter = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(values), v128.load(reciprocals)), shifter), shifter);
}

/** The quantized coefficients of a block, transposed. The block is used up. */
export function transformBlock(block: usize, reciprocals: usize, out: usize): void {
  transformColumns(block);
  riffle(block, out);
  riffle(out, block);
  riffle(block, out);
  transformColumns(out);
  for (const end = out + 128; out < end; out += 16, reciprocals += 32) {
    const left = rounded(v128.load16x4_s(out), reciprocals), right = rounded(v128.load16x4_s(out, 8), reciprocals + 16);
    v128.store(out, i16x8.narrow_i32x4_s(left, right));
  }
}
