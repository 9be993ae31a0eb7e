export { heapBase } from './parts/heap';

function paeth(left: v128, above: v128, corner: v128): v128 {
  const fromLeft = i16x8.sub(above, corner);
  const fromAbove = i16x8.sub(left, corner);
  const toLeft = i16x8.abs(fromLeft);
  const toAbove = i16x8.abs(fromAbove);
  const toCorner = i16x8.abs(i16x8.add(fromLeft, fromAbove));
  const least = i16x8.min_s(toLeft, i16x8.min_s(toAbove, toCorner));
  const other = v128.bitselect(above, corner, i16x8.eq(least, toAbove));
  return v128.bitselect(left, other, i16x8.eq(least, toLeft));
}

// A pixel at a time, one 16-bit lane a byte. Each store spills past its pixel, and the next overwrites that.
function unfilterRow(filter: u8, from: usize, to: usize, previous: usize, rowBytes: i32, pixelBytes: i32): void {
  let left = i16x8.splat(0);
  let corner = left;
  for (let at = 0; at < rowBytes; at += pixelBytes) {
    const above = v128.load8x8_u(previous + at);
    let guess = left;
    if (filter == 4) guess = paeth(left, above, corner);
    else if (filter == 3) guess = i16x8.shr_u(i16x8.add(left, above), 1);
    left = i8x16.add(v128.load8x8_u(from + at), guess);
    corner = above;
    v128.store64_lane(to + at, i8x16.narrow_i16x8_u(left, left), 0);
  }
}

/** `to` starts with the row above the first, and the rows are written after it. Gives a bad filter type, or 0. */
export function unfilter(from: usize, to: usize, rows: i32, rowBytes: i32, pixelBytes: i32): i32 {
  for (let row = 0; row < rows; row++, from += rowBytes) {
    const filter = load<u8>(from++);
    const previous = to;
    to += rowBytes;
    if (filter > 4) return filter;
    if (filter == 0) {
      memory.copy(to, from, rowBytes);
    } else if (filter == 2) {
      for (let at = 0; at < rowBytes; at += 16) {
        v128.store(to + at, i8x16.add(v128.load(from + at), v128.load(previous + at)));
      }
    } else {
      unfilterRow(filter, from, to, previous, rowBytes, pixelBytes);
    }
  }
  return 0;
}
