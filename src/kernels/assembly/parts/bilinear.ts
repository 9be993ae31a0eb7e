// Bilinear runs, in three passes: the taps of four pixels at a time; a blend of every pixel as if its taps
// were valid, with no branch; and taps.ts for the few whose taps are not. Positions are in 1/2^32 of a pixel.
import { fitsFloat32, loadLanes, storeLanes } from './samples';
import { bands, bilinearPixel, height, mask, samples, width } from './taps';

const HALF_PIXEL: i64 = (<i64>1) << 31;
const LONGEST = 256;
/** For each pixel: its upper-left tap's place in the window, or 0 if a tap is outside; whether one is; two weights. */
const PLACES = 0, OUTSIDE = LONGEST * 4, FIRST = LONGEST * 8, SECOND = LONGEST * 12;
const taps = memory.data(LONGEST * 16, 16);
/** By number of bands: the shuffle that pairs each band of two neighbours, and the one that packs four pixels. */
const SHUFFLES = memory.data<i8>([
  0, -1, 1, -1, 1, -1, 2, -1, 2, -1, 3, -1, 3, -1, 4, -1,   0, 4, 8, 12, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
  0, -1, 2, -1, 1, -1, 3, -1, 2, -1, 4, -1, 3, -1, 5, -1,   0, 1, 4, 5, 8, 9, 12, 13, -1, -1, -1, -1, -1, -1, -1, -1,
  0, -1, 3, -1, 1, -1, 4, -1, 2, -1, 5, -1, 3, -1, 6, -1,   0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1,
  0, -1, 4, -1, 1, -1, 5, -1, 2, -1, 6, -1, 3, -1, 7, -1,   0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
]);

/**
 * Bytes get the weights of their upper and of their lower taps, as pairs of 14-bit fractions. Other types get
 * the shares across and down, as floats. Tells whether any pixel has a tap outside the window.
 */
@inline
function findTaps(asBytes: bool, u: i64, v: i64, du: i64, dv: i64, count: i32): bool {
  let u01 = i64x2(u, u + du), u23 = i64x2(u + 2 * du, u + 3 * du), v01 = i64x2(v, v + dv), v23 = i64x2(v + 2 * dv, v + 3 * dv);
  const stepU = i64x2.splat(4 * du), stepV = i64x2.splat(4 * dv);
  const columns = i32x4.splat(width), lastX = i32x4.splat(width - 1), lastY = i32x4.splat(height - 1);
  let anyOutside = i32x4.splat(0);
  for (let at: usize = 0; at < <usize>count * 4; at += 16) {
    const x = v128.shuffle<i32>(u01, u23, 1, 3, 5, 7), y = v128.shuffle<i32>(v01, v23, 1, 3, 5, 7);
    const fractionX = v128.shuffle<i32>(u01, u23, 0, 2, 4, 6), fractionY = v128.shuffle<i32>(v01, v23, 0, 2, 4, 6);
    const outside = v128.or(i32x4.ge_u(x, lastX), i32x4.ge_u(y, lastY));
    anyOutside = v128.or(anyOutside, outside);
    v128.store(at, v128.andnot(i32x4.add(i32x4.mul(y, columns), x), outside), taps + PLACES);
    v128.store(at, outside, taps + OUTSIDE);
    if (asBytes) {
      const fx = i32x4.shr_u(fractionX, 18), fy = i32x4.shr_u(fractionY, 18);
      const both = i16x8.q15mulr_sat_s(i16x8.add(fx, fx), fy), right = i32x4.sub(fx, both), below = i32x4.sub(fy, both);
      v128.store(at, v128.or(i32x4.sub(i32x4.sub(i32x4.splat(16384), fx), below), i32x4.shl(right, 16)), taps + FIRST);
      v128.store(at, v128.or(below, i32x4.shl(both, 16)), taps + SECOND);
    } else {
      const unit = f32x4.splat(1.0 / 65536);
      v128.store(at, f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(fractionX, 16)), unit), taps + FIRST);
      v128.store(at, f32x4.mul(f32x4.convert_i32x4_s(i32x4.shr_u(fractionY, 16)), unit), taps + SECOND);
    }
    u01 = i64x2.add(u01, stepU);
    u23 = i64x2.add(u23, stepU);
    v01 = i64x2.add(v01, stepV);
    v23 = i64x2.add(v23, stepV);
  }
  return v128.any_true(anyOutside);
}

/** Two neighbours of up to four bands are one load, and a row's weighted sum is one dot product. */
@inline
function blendPixel(at: usize, upperRow: usize, lowerRow: usize, pixel: usize, pairing: v128, half: v128): v128 {
  const offset = pixel * load<u32>(at, taps + PLACES);
  const upper = i32x4.dot_i16x8_s(i8x16.swizzle(v128.load64_zero(upperRow + offset), pairing), v128.load32_splat(at, taps + FIRST));
  const lower = i32x4.dot_i16x8_s(i8x16.swizzle(v128.load64_zero(lowerRow + offset), pairing), v128.load32_splat(at, taps + SECOND));
  return i32x4.shr_u(i32x4.add(i32x4.add(upper, lower), half), 14);
}

function blendBytes(count: i32, down: usize, out: usize): void {
  const pixel = <usize>bands, upper = samples, lower = samples + down;
  const pairing = v128.load(SHUFFLES + (pixel - 1) * 32), packing = v128.load(SHUFFLES + (pixel - 1) * 32, 16), half = i32x4.splat(8192);
  // Whole vectors are stored, so what follows the run is put back afterwards.
  const end = out + pixel * count, following = v128.load(end);
  for (let at: usize = 0; out < end; at += 16, out += 4 * pixel) {
    const first = i16x8.narrow_i32x4_s(blendPixel(at, upper, lower, pixel, pairing, half), blendPixel(at + 4, upper, lower, pixel, pairing, half));
    const second = i16x8.narrow_i32x4_s(blendPixel(at + 8, upper, lower, pixel, pairing, half), blendPixel(at + 12, upper, lower, pixel, pairing, half));
    v128.store(out, i8x16.swizzle(i8x16.narrow_i16x8_u(first, second), packing));
  }
  v128.store(end, following);
}

@inline
function lerp(from: v128, to: v128, share: v128): v128 {
  return f32x4.add(from, f32x4.mul(f32x4.sub(to, from), share));
}

/** Inlined with `bandCount` a constant, which turns the addressing and the stores into straight code. */
@inline
function blendLanes<T>(bandCount: i32, count: i32, down: usize, out: usize): void {
  const source = samples, pixel = <usize>bandCount * sizeof<T>();
  for (let at: usize = 0; at < <usize>count * 4; at += 4, out += pixel) {
    const fx = v128.load32_splat(at, taps + FIRST), fy = v128.load32_splat(at, taps + SECOND);
    for (let band = 0; band < bandCount; band += 4) {
      const first = source + pixel * load<u32>(at, taps + PLACES) + band * sizeof<T>();
      const upper = lerp(loadLanes<T>(first), loadLanes<T>(first + pixel), fx);
      const lower = lerp(loadLanes<T>(first + down), loadLanes<T>(first + down + pixel), fx);
      storeLanes<T>(out + band * sizeof<T>(), lerp(upper, lower, fy), bandCount - band);
    }
  }
}

/** The left and right taps of two pixels, as floats. */
@inline
function tapPairs<T>(row: usize, at: usize): v128 {
  const first = loadLanes<T>(row + sizeof<T>() * load<u32>(at, taps + PLACES));
  return v128.shuffle<f64>(first, loadLanes<T>(row + sizeof<T>() * load<u32>(at + 4, taps + PLACES)), 0, 2);
}

@inline
function blendRow<T>(row: usize, at: usize): v128 {
  const a = tapPairs<T>(row, at), b = tapPairs<T>(row, at + 8);
  return lerp(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7), v128.load(at, taps + FIRST));
}

/** With one band, the lanes hold four pixels. */
function blendSingles<T>(count: i32, down: usize, out: usize): void {
  const upper = samples, lower = samples + down;
  for (let at: usize = 0; count > 0; count -= 4, at += 16, out += 4 * sizeof<T>()) {
    storeLanes<T>(out, lerp(blendRow<T>(upper, at), blendRow<T>(lower, at), v128.load(at, taps + SECOND)), count);
  }
}

/** Blends up to LONGEST pixels. True if some may have taps that are not wholly valid. */
function blend<T>(u: i64, v: i64, du: i64, dv: i64, count: i32, out: usize): bool {
  const down = <usize>(width * bands) * sizeof<T>();
  if (sizeof<T>() == 1 && !isSigned<T>() && bands <= 4) {
    const anyOutside = findTaps(true, u, v, du, dv, count);
    blendBytes(count, down, out);
    return anyOutside || mask != 0;
  }
  const anyOutside = findTaps(false, u, v, du, dv, count);
  if (bands == 3) blendLanes<T>(3, count, down, out);
  else if (bands == 1) blendSingles<T>(count, down, out);
  else blendLanes<T>(bands, count, down, out);
  return anyOutside || mask != 0;
}

@inline
function wasBlended(done: usize): bool {
  if (load<u32>(done * 4, taps + OUTSIDE)) return false;
  const upper = mask + load<u32>(done * 4, taps + PLACES);
  return mask == 0 || (load<u16>(upper) & load<u16>(upper + width)) == 65535;
}

export function bilinearRun<T>(u: i64, v: i64, du: i64, dv: i64, count: i32, out: usize, outMask: usize): void {
  const pixel = <usize>bands * sizeof<T>(), canBlend = fitsFloat32<T>() && width > 1 && height > 1;
  memory.fill(outMask, 255, count);
  for (; count > 0; count -= LONGEST, u += du * LONGEST, v += dv * LONGEST, out += pixel * LONGEST, outMask += LONGEST) {
    const length = min(count, LONGEST);
    if (canBlend && !blend<T>(u - HALF_PIXEL, v - HALF_PIXEL, du, dv, length, out)) continue;
    for (let done = 0; done < length; done++) {
      if (canBlend && wasBlended(done)) continue;
      store<u8>(outMask + done, bilinearPixel<T>((u + du * done) >> 16, (v + dv * done) >> 16, out + pixel * done));
    }
  }
}
