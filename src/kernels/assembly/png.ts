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

@inline
function sumLanes(lanes: v128): i32 {
  return i32x4.extract_lane(lanes, 0) + i32x4.extract_lane(lanes, 1) + i32x4.extract_lane(lanes, 2) + i32x4.extract_lane(lanes, 3);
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

/** Carries an Adler-32 checksum (RFC 1950) over more bytes. */
export function adler32(checksum: u32, at: usize, length: i32): u32 {
  let low = <u64>(checksum & 65535), high = <u64>(checksum >> 16);
  const end = at + length;
  while (at + 16 <= end) {
    // 128 vectors keep every lane under 2^31.
    const vectors = min<usize>(128, (end - at) >> 4);
    let sums = i32x4.splat(0), earlierSums = sums, weighted = sums;
    for (const stop = at + vectors * 16; at < stop; at += 16) {
      const first = v128.load8x8_u(at), second = v128.load8x8_u(at, 8);
      earlierSums = i32x4.add(earlierSums, sums);
      sums = i32x4.add(sums, i32x4.dot_i16x8_s(i16x8.add(first, second), i16x8.splat(1)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(first, i16x8(16, 15, 14, 13, 12, 11, 10, 9)));
      weighted = i32x4.add(weighted, i32x4.dot_i16x8_s(second, i16x8(8, 7, 6, 5, 4, 3, 2, 1)));
    }
    high = (high + 16 * (low * vectors + sumLanes(earlierSums)) + sumLanes(weighted)) % 65521;
    low = (low + sumLanes(sums)) % 65521;
  }
  for (; at < end; at++) {
    low += load<u8>(at);
    high += low;
  }
  return <u32>(((high % 65521) << 16) | (low % 65521));
}
