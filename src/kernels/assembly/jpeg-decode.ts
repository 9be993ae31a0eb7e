import { inverseTransform } from './parts/idct';
import { alignToByte, beginScan, buildTable, next, readBlock, TABLE_BYTES } from './parts/jpeg-scan';
import { centreRow, convertRow, upsampleRow } from './parts/ycbcr';
export { heapBase } from './parts/heap';

/** For each component: its DC table, its AC table, its quantization row by row, and its last DC value. */
const STEPS = 2 * TABLE_BYTES, LAST_DC = STEPS + 128, COMPONENT_BYTES = LAST_DC + 16;
const components = memory.data(3 * COMPONENT_BYTES, 16);
const zigzag = memory.data(256);
/** One place more than a block, where the symbols that end it are stored. */
const coefficients = memory.data(128 + 16, 16);

/** The addresses are those of the tables as the file's segments give them, and of the zigzag order. */
export function setComponent(index: i32, quantization: usize, dc: usize, ac: usize, order: usize): bool {
  const component = components + index * COMPONENT_BYTES;
  memory.fill(zigzag, 128, 256);
  for (let place = 0; place < 64; place++) {
    store<u8>(zigzag + place, load<u8>(order + place) * 2);
    store<u16>(component + load<u8>(zigzag + place), load<u8>(quantization + place), STEPS);
  }
  return buildTable(dc, true, component) && buildTable(ac, false, component + TABLE_BYTES);
}

const block = memory.data(128, 16);

@inline
function dequantizeRow(component: usize, row: usize): void {
  v128.store(block + row, i16x8.mul(v128.load(coefficients + row), v128.load(component + row, STEPS)));
  v128.store(coefficients + row, i16x8.splat(0));
}

function decodeBlock(index: usize, out: usize, stride: usize): bool {
  const component = components + index * COMPONENT_BYTES;
  const isValid = readBlock(component, component + TABLE_BYTES, zigzag, coefficients);
  const dc = load<i16>(component, LAST_DC) + load<i16>(coefficients);
  store<i16>(component, dc, LAST_DC);
  store<i16>(coefficients, dc);
  for (let row: usize = 0; row < 128; row += 32) {
    dequantizeRow(component, row);
    dequantizeRow(component, row + 16);
  }
  inverseTransform(block, out, stride);
  return isValid;
}

function decodePlanes(low: usize, width: usize, height: usize, bands: usize, factor: usize, restartInterval: i32, planes: usize): bool {
  const chromaWidth = width / factor, chromaBytes = chromaWidth * (height / factor);
  let untilRestart = 0;
  for (let top: usize = 0; top < height; top += 8 * factor) {
    for (let left: usize = 0; left < width; left += 8 * factor) {
      if (untilRestart-- == 0) {
        alignToByte();
        for (let index = 0; index < 3; index++) store<i16>(components + index * COMPONENT_BYTES, 0, LAST_DC);
        untilRestart = restartInterval - 1;
      }
      for (let part: usize = 0; part < factor * factor; part++) {
        if (!decodeBlock(0, planes + (top + (part >> 1) * 8) * width + left + (part & 1) * 8, width)) return false;
      }
      const chroma = planes + width * height + ((top * chromaWidth + left) >> (factor - 1));
      for (let band: usize = 1; band < bands; band++) if (!decodeBlock(band, chroma + (band - 1) * chromaBytes, chromaWidth)) return false;
      if (next + 16 < low) return false;
    }
  }
  return alignToByte() == low;
}

/**
 * Decodes a scan of whole units: grey, or YCbCr with chroma at 1 / `factor` both ways. False if it is not
 * valid. `top` is the end of scratch as long as the scan and 2 kB; `rows` is scratch of six bytes a column.
 */
export function decode(scan: usize, end: usize, top: usize, width: usize, height: usize, bands: usize, factor: usize, restartInterval: i32, planes: usize, rows: usize, out: usize): bool {
  const low = beginScan(scan, end, top);
  if (low == 0 || !decodePlanes(low, width, height, bands, factor, restartInterval, bands == 1 ? out : planes)) return false;
  const chromaWidth = width / factor, chromaHeight = <i32>(height / factor);
  for (let y: usize = 0; bands == 3 && y < height; y++) {
    for (let band: usize = 0; band < 2; band++) {
      const plane = planes + width * height + band * chromaWidth * chromaHeight, row = rows + band * width * 2;
      const far = min(chromaHeight - 1, max(0, <i32>(y >> 1) + (y & 1 ? 1 : -1)));
      if (factor == 1) centreRow(plane + y * width, width, row);
      else upsampleRow(plane + (y >> 1) * chromaWidth, plane + chromaWidth * far, chromaWidth, rows + width * 4, row);
    }
    convertRow(planes + y * width, rows, rows + width * 2, width, out + y * width * 3);
  }
  return true;
}
