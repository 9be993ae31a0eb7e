// Chroma at full size and then RGB, with libjpeg's triangle filter and rounding, so that samples equal GDAL's.

/** One row of 4:2:0 chroma, centred on zero, from the nearer and the farther stored row. `sums` is scratch. */
export function upsampleRow(near: usize, far: usize, width: usize, sums: usize, out: usize): void {
  for (let x: usize = 0; x < width; x += 8) {
    const nearer = v128.load8x8_u(near + x);
    v128.store(sums + x * 2, i16x8.add(i16x8.add(nearer, v128.load8x8_u(far + x)), i16x8.add(nearer, nearer)), 2);
  }
  store<u16>(sums, load<u16>(sums, 2));
  store<u16>(sums + width * 2, load<u16>(sums + width * 2), 2);
  const leftBias = i16x8.splat(8 - 2048), rightBias = i16x8.splat(7 - 2048);
  for (let at = sums; at < sums + width * 2; at += 16, out += 32) {
    const here = v128.load(at, 2), thrice = i16x8.add(here, i16x8.add(here, here));
    const left = i16x8.shr_s(i16x8.add(i16x8.add(thrice, v128.load(at)), leftBias), 4);
    const right = i16x8.shr_s(i16x8.add(i16x8.add(thrice, v128.load(at, 4)), rightBias), 4);
    v128.store(out, v128.shuffle<i16>(left, right, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(out, v128.shuffle<i16>(left, right, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

export function centreRow(row: usize, width: usize, out: usize): void {
  for (let x: usize = 0; x < width; x += 8) v128.store(out + x * 2, i16x8.sub(v128.load8x8_u(row + x), i16x8.splat(128)));
}

/** Red's and blue's weights give, for every byte, what libjpeg's 16-bit ones do. Then green's two, and its rounding. */
const WEIGHTS = memory.data<i16>([13173, 13173, -7471, -7471, -22554, 18734, -32768, 0]);
/** The shuffles that make 24 interleaved bytes of eight reds and greens, and eight blues. */
const WEAVE = memory.data<i8>([
  0, 8, -1, 1, 9, -1, 2, 10, -1, 3, 11, -1, 4, 12, -1, 5, -1, -1, 0, -1, -1, 1, -1, -1, 2, -1, -1, 3, -1, -1, 4, -1,
  13, -1, 6, 14, -1, 7, 15, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 5, -1, -1, 6, -1, -1, 7, -1, -1, -1, -1, -1, -1, -1, -1,
]);

@inline
function greenShare(pairs: v128, weights: v128, half: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(pairs, weights), half), 16);
}

export function convertRow(luma: usize, blues: usize, reds: usize, width: usize, out: usize): void {
  const toRed = v128.load32_splat(WEIGHTS), toBlue = v128.load32_splat(WEIGHTS, 4);
  const toGreen = v128.load32_splat(WEIGHTS, 8), half = v128.load32_splat(WEIGHTS, 12);
  for (let x: usize = 0; x < width; x += 8, out += 24) {
    const y = v128.load8x8_u(luma + x), cb = v128.load(blues + x * 2), cr = v128.load(reds + x * 2);
    const red = i16x8.add(i16x8.add(y, cr), i16x8.q15mulr_sat_s(cr, toRed));
    const blue = i16x8.add(i16x8.add(y, i16x8.add(cb, cb)), i16x8.q15mulr_sat_s(cb, toBlue));
    const left = greenShare(v128.shuffle<i16>(cb, cr, 0, 8, 1, 9, 2, 10, 3, 11), toGreen, half);
    const right = greenShare(v128.shuffle<i16>(cb, cr, 4, 12, 5, 13, 6, 14, 7, 15), toGreen, half);
    const both = i8x16.narrow_i16x8_u(red, i16x8.add(i16x8.sub(y, cr), i16x8.narrow_i32x4_s(left, right)));
    const third = i8x16.narrow_i16x8_u(blue, blue);
    v128.store(out, v128.or(i8x16.swizzle(both, v128.load(WEAVE)), i8x16.swizzle(third, v128.load(WEAVE, 16))));
    v128.store64_lane(out, v128.or(i8x16.swizzle(both, v128.load(WEAVE, 32)), i8x16.swizzle(third, v128.load(WEAVE, 48))), 0, 16);
  }
}
