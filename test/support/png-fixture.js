// A small PNG writer, made from the specification and sharing nothing with the reader.
import { crc32, deflateSync } from 'node:zlib';

/** What each of PNG's five filters expects a byte to be. */
function pngGuess(filter, left, above, corner) {
  const distance = (value) => Math.abs(left + above - corner - value);
  const nearest = [left, above, corner].reduce((best, value) =>
    distance(value) < distance(best) ? value : best,
  );
  return [0, left, above, (left + above) >> 1, nearest][filter];
}

/** The rows, each led by its filter, which `filterOf` chooses by row. */
export function filterRows(rows, pixelBytes, filterOf = (row) => row % 5) {
  const filtered = rows.flatMap((row, y) => {
    const at = (line, x) => rows[line]?.[x] ?? 0;
    const guess = (x) =>
      pngGuess(filterOf(y), at(y, x - pixelBytes), at(y - 1, x), at(y - 1, x - pixelBytes));
    return [filterOf(y), ...row.map((byte, x) => byte - guess(x))];
  });
  return Buffer.from(filtered);
}

function chunk(type, data) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), Buffer.from(data), Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

/** `filtered` is the image's data before deflating. It is split over several IDAT chunks. */
export function writePng({ width, height, bits = 8, colourType = 0, filtered, chunks = {} }) {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, bits, colourType, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  const data = deflateSync(filtered);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    ...Object.entries({ IHDR: header, ...chunks }).map(([type, contents]) => chunk(type, contents)),
    ...[data.subarray(0, 3), [], data.subarray(3)].map((part) => chunk('IDAT', part)),
    chunk('IEND', []),
  ]);
}
