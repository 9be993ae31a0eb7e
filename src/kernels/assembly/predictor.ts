export { heapBase } from './parts/heap';

const scratch = memory.data(16, 16);

// Swizzle indexes that move bytes `distance` places up, with zeros coming in.
function shiftBy(distance: i32): v128 {
  for (let lane = 0; lane < 16; lane++) store<u8>(scratch + lane, lane < distance ? 128 : lane - distance);
  return v128.load(scratch);
}

// Swizzle indexes that repeat the last pixel of one vector across the next.
function lastPixel(stride: i32): v128 {
  for (let lane = 0; lane < 16; lane++) store<u8>(scratch + lane, 16 - stride + (lane % stride));
  return v128.load(scratch);
}

// Running sums along each row, `stride` bytes apart. A row's last store spills into the next, which overwrites it.
function accumulate<T>(from: usize, to: usize, rows: i32, rowBytes: i32, stride: i32): void {
  const by1 = shiftBy(stride);
  const by2 = shiftBy(stride * 2);
  const by4 = shiftBy(stride * 4);
  const by8 = shiftBy(stride * 8);
  const carry = lastPixel(stride);
  for (let row = 0; row < rows; row++, from += rowBytes, to += rowBytes) {
    if (stride > 16) {
      memory.copy(to, from, stride);
      for (let at = stride; at < rowBytes; at += 16) {
        v128.store(to + at, v128.add<T>(v128.load(from + at), v128.load(to + at - stride)));
      }
      continue;
    }
    let previous = i32x4.splat(0);
    for (let at = 0; at < rowBytes; at += 16) {
      let sums = v128.load(from + at);
      sums = v128.add<T>(sums, v128.swizzle(sums, by1));
      sums = v128.add<T>(sums, v128.swizzle(sums, by2));
      sums = v128.add<T>(sums, v128.swizzle(sums, by4));
      sums = v128.add<T>(sums, v128.swizzle(sums, by8));
      previous = v128.add<T>(sums, v128.swizzle(previous, carry));
      v128.store(to + at, previous);
    }
  }
}

/** Undoes horizontal differencing of little-endian samples of `size` bytes. */
export function undoDifferences(from: usize, to: usize, rows: i32, rowBytes: i32, bands: i32, size: i32): void {
  switch (size) {
    case 1: accumulate<u8>(from, to, rows, rowBytes, bands); break;
    case 2: accumulate<u16>(from, to, rows, rowBytes, bands * 2); break;
    case 4: accumulate<u32>(from, to, rows, rowBytes, bands * 4); break;
    default: accumulate<u64>(from, to, rows, rowBytes, bands * 8);
  }
}

function weaveFloats(from: usize, to: usize, count: i32): void {
  for (let at = 0; at < count; at += 8) {
    const low = weaveBytes(v128.load64_zero(from + count * 3 + at), v128.load64_zero(from + count * 2 + at));
    const high = weaveBytes(v128.load64_zero(from + count + at), v128.load64_zero(from + at));
    v128.store(to + at * 4, v128.shuffle<u16>(low, high, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(to + at * 4, v128.shuffle<u16>(low, high, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

function weaveBytes(a: v128, b: v128): v128 {
  return v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

/** Turns rows of byte planes, most significant first, into little-endian samples of `size` bytes. */
export function weavePlanes(from: usize, to: usize, rows: i32, rowBytes: i32, size: i32): void {
  const count = rowBytes / size;
  for (let row = 0; row < rows; row++, from += rowBytes, to += rowBytes) {
    if (size == 4) {
      weaveFloats(from, to, count);
      continue;
    }
    for (let byte = 0; byte < size; byte++) {
      const plane = from + (size - 1 - byte) * count;
      for (let at = 0; at < count; at++) store<u8>(to + at * size + byte, load<u8>(plane + at));
    }
  }
}
