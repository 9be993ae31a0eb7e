import { sumLanes } from './parts/adler';
export { adler32 } from './parts/adler';
export { deflate } from './parts/deflate';
export { heapBase } from './parts/heap';

const AVERAGE = 3, PAETH = 4;
/** Zeros before and after each working row: the neighbours of its first pixel, and room for a vector. */
const ROW_PADDING = 16;

/** One row as PNG lays it out: the colour bytes of each pixel, then its alpha if there is a mask. */
function composeRow(samples: usize, mask: usize, width: i32, bands: i32, row: usize): void {
  if (!mask) return memory.copy(row, samples, width * bands);
  for (let x = 0; x < width; x++) {
    const alpha = <u32>load<u8>(mask + x);
    if (bands == 3) store<u32>(row + x * 4, (load<u32>(samples + x * 3) & 0xffffff) | (alpha << 24));
    else store<u16>(row + x * 2, load<u8>(samples + x) | (alpha << 8));
  }
}

@inline
function distance(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

@inline
function atMost(a: v128, b: v128): v128 {
  return i8x16.eq(i8x16.min_u(a, b), a);
}

/** Paeth's predictor in bytes. |a + b - 2c| is the sum of the other two distances, or their difference. */
@inline
function paeth(left: v128, up: v128, corner: v128): v128 {
  const fromLeft = distance(up, corner), fromUp = distance(left, corner);
  const opposite = v128.xor(atMost(left, corner), atMost(up, corner));
  const fromCorner = v128.bitselect(distance(fromLeft, fromUp), i8x16.add_sat_u(fromLeft, fromUp), opposite);
  const other = v128.bitselect(up, corner, atMost(fromUp, fromCorner));
  return v128.bitselect(left, other, atMost(fromLeft, i8x16.min_u(fromUp, fromCorner)));
}

/** Filters a row both ways, and keeps the smaller residuals: Average suits noise, and Paeth edges. */
function filterRow(row: usize, above: usize, length: i32, channels: i32, out: usize, spare: usize): void {
  let balance = i32x4.splat(0);
  for (let x = 0; x < length; x += 16) {
    const here = v128.load(row + x), left = v128.load(row + x - channels), up = v128.load(above + x);
    const mean = i8x16.sub(i8x16.avgr_u(left, up), v128.and(v128.xor(left, up), i8x16.splat(1)));
    const byAverage = i8x16.sub(here, mean);
    const byPaeth = i8x16.sub(here, paeth(left, up, v128.load(above + x - channels)));
    v128.store(out + x, byPaeth, 1);
    v128.store(spare + x, byAverage);
    const gain = i16x8.extadd_pairwise_i8x16_s(i8x16.sub(i8x16.abs(byPaeth), i8x16.abs(byAverage)));
    balance = i32x4.add(balance, i32x4.extadd_pairwise_i16x8_s(gain));
  }
  const averageWins = sumLanes(balance) > 0;
  store<u8>(out, averageWins ? AVERAGE : PAETH);
  if (averageWins) memory.copy(out + 1, spare, length);
}

/**
 * Filters rows of one or three bands. With `continued`, the first row is only the one above the rest.
 * `scratch` holds three rows and their padding.
 */
export function filter(samples: usize, mask: usize, width: i32, rows: i32, bands: i32, continued: bool, scratch: usize, out: usize): void {
  const channels = bands + <i32>(mask != 0), length = width * channels, stride = length + 2 * ROW_PADDING;
  memory.fill(scratch, 0, 2 * stride);
  for (let y = 0; y < rows; y++) {
    const row = scratch + (y & 1) * stride + ROW_PADDING, above = scratch + (~y & 1) * stride + ROW_PADDING;
    composeRow(samples + y * width * bands, mask ? mask + y * width : 0, width, bands, row);
    if (y == 0 && continued) continue;
    filterRow(row, above, length, channels, out, scratch + 2 * stride);
    out += length + 1;
  }
}
