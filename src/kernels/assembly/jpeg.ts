import { transformBlock } from './parts/dct';
import { beginScan, endScan, writeBlock } from './parts/jpeg-entropy';
export { heapBase } from './parts/heap';

// The tables that kernels/jpeg.ts lays out: the zigzag order, then reciprocals and codes for luma and for chroma.
const LUMA = 64, CODES = 256, CHROMA = LUMA + CODES + 272 * 4;

/** Four blocks of luma and two of chroma. Samples are centred on zero, with one bit of fraction. */
const blocks = memory.data(6 * 128, 16);
const coefficients = memory.data(128, 16);
const edgeUnit = memory.data(16 * 16 * 3, 16);

@inline
function weighed(red: v128, green: v128, blue: v128, r: f64, g: f64, b: f64): v128 {
  const reds = i16x8.q15mulr_sat_s(red, i16x8.splat(<i16>nearest(r * 32768)));
  const greens = i16x8.q15mulr_sat_s(green, i16x8.splat(<i16>nearest(g * 32768)));
  return i16x8.add(i16x8.add(reds, greens), i16x8.q15mulr_sat_s(blue, i16x8.splat(<i16>nearest(b * 32768))));
}

/** Eight pixels of one band, times 32, from the two overlapping loads that hold their 24 bytes. */
@inline
function band(first: v128, last: v128, k: i8): v128 {
  const head = i8x16.swizzle(first, i8x16(k, -1, k + 3, -1, k + 6, -1, k + 9, -1, -1, -1, -1, -1, -1, -1, -1, -1));
  const tail = i8x16.swizzle(last, i8x16(-1, -1, -1, -1, -1, -1, -1, -1, k + 4, -1, k + 7, -1, k + 10, -1, k + 13, -1));
  return i16x8.shl(v128.or(head, tail), 5);
}

/** Times 32 becomes times 2. */
@inline
function sixteenth(values: v128): v128 {
  return i16x8.shr_s(i16x8.add(values, i16x8.splat(8)), 4);
}

@inline
function luma(red: v128, green: v128, blue: v128): v128 {
  return i16x8.sub(sixteenth(weighed(red, green, blue, 0.299, 0.587, 0.114)), i16x8.splat(256));
}

/** Eight by two pixels give two rows of a luma block and half a row of each chroma block. */
@inline
function convertStrip(at: usize, stride: usize, y: usize, chroma: usize): void {
  const a = v128.load(at), b = v128.load(at, 8), c = v128.load(at + stride), d = v128.load(at + stride, 8);
  const red = band(a, b, 0), green = band(a, b, 1), blue = band(a, b, 2);
  const lowerRed = band(c, d, 0), lowerGreen = band(c, d, 1), lowerBlue = band(c, d, 2);
  v128.store(y, luma(red, green, blue));
  v128.store(y, luma(lowerRed, lowerGreen, lowerBlue), 16);
  const reds = i16x8.add(red, lowerRed), greens = i16x8.add(green, lowerGreen), blues = i16x8.add(blue, lowerBlue);
  const cb = i32x4.extadd_pairwise_i16x8_s(weighed(reds, greens, blues, -0.168736 / 4, -0.331264 / 4, 0.5 / 4));
  const cr = i32x4.extadd_pairwise_i16x8_s(weighed(reds, greens, blues, 0.5 / 4, -0.418688 / 4, -0.081312 / 4));
  const both = sixteenth(i16x8.narrow_i32x4_s(cb, cr));
  v128.store64_lane(chroma, both, 0);
  v128.store64_lane(chroma, both, 1, 128);
}

function convertColour(at: usize, stride: usize): void {
  for (let strip: usize = 0; strip < 16; strip++) {
    const pair = strip >> 1, half = strip & 1;
    convertStrip(at + pair * 2 * stride + half * 24, stride, blocks + ((pair >> 2) * 2 + half) * 128 + (pair & 3) * 32, blocks + 512 + pair * 16 + half * 8);
  }
}

function convertGray(at: usize, stride: usize): void {
  for (let row: usize = 0; row < 8; row++) {
    v128.store(blocks + row * 16, i16x8.sub(i16x8.shl(v128.load8x8_u(at + row * stride), 1), i16x8.splat(256)));
  }
}

/** Gives the block's DC coefficient, which the next block of its component is coded against. */
function encodeBlock(index: i32, tables: usize, previousDc: i32): i32 {
  transformBlock(blocks + index * 128, tables, coefficients);
  writeBlock(coefficients, previousDc, tables + CODES);
  return load<i16>(coefficients);
}

/** A unit that passes the image's edge, with the last column and row repeated. */
function padUnit(at: usize, stride: usize, columns: i32, rows: i32, side: i32, bands: i32): void {
  for (let y = 0, to = edgeUnit; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const from = at + stride * min(y, rows - 1) + min(x, columns - 1) * bands;
      for (let sample = 0; sample < bands; sample++) store<u8>(to++, load<u8>(from + sample));
    }
  }
}

/** Codes grey, or RGB as 4:2:0, as one entropy-coded segment, and gives its length. `words` is scratch. */
export function encodeRows(samples: usize, width: i32, height: i32, bands: i32, tables: usize, words: usize, out: usize): i32 {
  const side = bands == 3 ? 16 : 8;
  let y = 0, cb = 0, cr = 0;
  beginScan(tables, words);
  for (let top = 0; top < height; top += side) {
    for (let left = 0; left < width; left += side) {
      let at = samples + (top * width + left) * bands, stride = <usize>(width * bands);
      if (left + side > width || top + side > height) {
        padUnit(at, stride, width - left, height - top, side, bands);
        at = edgeUnit;
        stride = side * bands;
      }
      if (bands == 1) {
        convertGray(at, stride);
        y = encodeBlock(0, tables + LUMA, y);
        continue;
      }
      convertColour(at, stride);
      for (let index = 0; index < 4; index++) y = encodeBlock(index, tables + LUMA, y);
      cb = encodeBlock(4, tables + CHROMA, cb);
      cr = encodeBlock(5, tables + CHROMA, cr);
    }
  }
  return endScan(out);
}
