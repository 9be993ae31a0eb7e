@inline
export function sumLanes(lanes: v128): i32 {
  return i32x4.extract_lane(lanes, 0) + i32x4.extract_lane(lanes, 1) + i32x4.extract_lane(lanes, 2) + i32x4.extract_lane(lanes, 3);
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
