// Bilinear runs. A pixel whose four taps are wholly valid takes the vector path; any other, taps.ts.
// Positions are in 1/2^32 of a source pixel.
import { fitsFloat32, loadLanes, storeLanes } from './samples';
import { bands, bilinearPixel, height, mask, samples, width } from './taps';

const HALF_PIXEL: i64 = (<i64>1) << 31;

/** Bytes of up to four bands: two neighbours are one load, and a row's weighted sum one dot product. */
@inline
function blendBytes(at: usize, down: usize, fx: i32, fy: i32, pairing: v128): v128 {
  const both = (fx * fy + 8192) >> 14;
  const upperWeights = i32x4.splat((16384 - fx - fy + both) | ((fx - both) << 16));
  const lowerWeights = i32x4.splat((fy - both) | (both << 16));
  const upper = i32x4.dot_i16x8_s(i8x16.swizzle(v128.load64_zero(at), pairing), upperWeights);
  const lower = i32x4.dot_i16x8_s(i8x16.swizzle(v128.load64_zero(at + down), pairing), lowerWeights);
  const sums = i32x4.shr_u(i32x4.add(i32x4.add(upper, lower), i32x4.splat(8192)), 14);
  return i8x16.swizzle(sums, i8x16(0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
}

@inline
function lerp(from: v128, to: v128, share: v128): v128 {
  return f32x4.add(from, f32x4.mul(f32x4.sub(to, from), share));
}

/** Inlined with `bandCount` a constant, which turns the addressing and the stores into straight code. */
@inline
function run<T>(bandCount: i32, u: i64, v: i64, du: i64, dv: i64, count: i32, out: usize, outMask: usize): void {
  const source = samples, coverage = mask, columns = width;
  const lastX = <u32>(width - 1), lastY = <u32>(height - 1);
  const pixel = <usize>bandCount * sizeof<T>(), down = pixel * columns;
  const next = <i8>bandCount;
  const pairing = i8x16(0, -1, next, -1, 1, -1, next + 1, -1, 2, -1, next + 2, -1, 3, -1, next + 3, -1);
  memory.fill(outMask, 255, count);
  u -= HALF_PIXEL;
  v -= HALF_PIXEL;
  for (let done = 0; done < count; done++, u += du, v += dv, out += pixel) {
    const x = <i32>(u >> 32), y = <i32>(v >> 32), index = y * columns + x;
    if (
      <u32>x >= lastX || <u32>y >= lastY ||
      (coverage != 0 && (load<u16>(coverage + index) & load<u16>(coverage + index + columns)) != 65535)
    ) {
      store<u8>(outMask + done, bilinearPixel<T>((u + HALF_PIXEL) >> 16, (v + HALF_PIXEL) >> 16, out));
      continue;
    }
    const at = source + pixel * index;
    if (sizeof<T>() == 1 && !isSigned<T>() && bandCount <= 4) {
      const bytes = blendBytes(at, down, <u32>u >> 18, <u32>v >> 18, pairing);
      if (bandCount == 4) v128.store32_lane(out, bytes, 0);
      else if (bandCount == 1) v128.store8_lane(out, bytes, 0);
      else v128.store16_lane(out, bytes, 0);
      if (bandCount == 3) v128.store8_lane(out, bytes, 2, 2);
      continue;
    }
    const unit = f32x4.splat(1.0 / 65536);
    const fx = f32x4.mul(f32x4.convert_i32x4_s(i32x4.splat(<u32>u >> 16)), unit);
    const fy = f32x4.mul(f32x4.convert_i32x4_s(i32x4.splat(<u32>v >> 16)), unit);
    for (let band = 0; band < bandCount; band += 4) {
      const first = at + band * sizeof<T>();
      const upper = lerp(loadLanes<T>(first), loadLanes<T>(first + pixel), fx);
      const lower = lerp(loadLanes<T>(first + down), loadLanes<T>(first + down + pixel), fx);
      storeLanes<T>(out + band * sizeof<T>(), lerp(upper, lower, fy), bandCount - band);
    }
  }
}

export function bilinearRun<T>(u: i64, v: i64, du: i64, dv: i64, count: i32, out: usize, outMask: usize): void {
  if (!fitsFloat32<T>()) {
    for (let done = 0; done < count; done++, u += du, v += dv, out += bands * sizeof<T>()) {
      store<u8>(outMask + done, bilinearPixel<T>(u >> 16, v >> 16, out));
    }
  } else if (bands == 3) run<T>(3, u, v, du, dv, count, out, outMask);
  else if (bands == 1) run<T>(1, u, v, du, dv, count, out, outMask);
  else if (bands == 4) run<T>(4, u, v, du, dv, count, out, outMask);
  else run<T>(bands, u, v, du, dv, count, out, outMask);
}
