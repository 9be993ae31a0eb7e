// A small TIFF writer, made from the specification and sharing nothing with the reader.
import { deflateSync } from 'node:zlib';

const [BYTE, ASCII, SHORT, LONG, DOUBLE, LONG8] = [1, 2, 3, 4, 12, 16];
const TYPE_BYTES = { [BYTE]: 1, [ASCII]: 1, [SHORT]: 2, [LONG]: 4, [DOUBLE]: 8, [LONG8]: 8 };

export const bytes = (...values) => ({ type: BYTE, values });
export const shorts = (...values) => ({ type: SHORT, values });
export const longs = (...values) => ({ type: LONG, values });
export const doubles = (...values) => ({ type: DOUBLE, values });
export const ascii = (text) => ({ type: ASCII, values: [...Buffer.from(`${text}\0`)] });

/** TIFF's LZW, by the plain algorithm of the specification. */
export function encodeLzw(data) {
  const output = [];
  let [held, heldBits, width, next] = [0, 0, 9, 258];
  const table = new Map();
  const put = (code) => {
    held = (held << width) | code;
    for (heldBits += width; heldBits >= 8;) output.push((held >> (heldBits -= 8)) & 255);
    held &= (1 << heldBits) - 1;
  };
  const grow = () => {
    if (++next === 2 ** width) width++;
    if (next < 4094) return;
    put(256);
    table.clear();
    [width, next] = [9, 258];
  };
  put(256);
  let prefix = data[0];
  for (let at = 1; at < data.length; at++) {
    const key = prefix * 256 + data[at];
    const known = table.get(key);
    if (known === undefined) {
      put(prefix);
      table.set(key, next);
      grow();
    }
    prefix = known ?? data[at];
  }
  if (data.length > 0) {
    put(prefix);
    grow();
  }
  put(257);
  if (heldBits > 0) output.push(held << (8 - heldBits));
  return Buffer.from(output);
}

function encodePackBits(data) {
  const output = Buffer.alloc(data.length * 2);
  let end = 0;
  for (let at = 0; at < data.length;) {
    let run = 1;
    while (run < 128 && data[at + run] === data[at]) run++;
    const length = run > 1 ? run : Math.min(100, data.length - at);
    output[end++] = run > 1 ? 257 - run : length - 1;
    end += data.copy(output, end, at, at + (run > 1 ? 1 : length));
    at += length;
  }
  return output.subarray(0, end);
}

/** A Zstandard frame of raw blocks, with a window of 128 kB. */
function encodeZstd(data) {
  const parts = [Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 7 << 3])];
  for (let at = 0; at < data.length; at += 2 ** 17) {
    const block = data.subarray(at, at + 2 ** 17);
    const header = Buffer.alloc(3);
    header.writeUIntLE(block.length * 8 + (at + block.length === data.length ? 1 : 0), 0, 3);
    parts.push(header, block);
  }
  return Buffer.concat(parts);
}

const CODECS = {
  none: [1, (data) => data],
  lzw: [5, encodeLzw],
  deflate: [8, (data) => deflateSync(data, { level: 1 })],
  packbits: [32773, encodePackBits],
  zstd: [50000, encodeZstd],
};

function packBits(row, bits) {
  const digits = [...row].map((value) => value.toString(2).padStart(bits, '0')).join('');
  return Buffer.from(digits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
}

function differenced(values, stride) {
  return values.map((value, at) => (at < stride ? value : value - values[at - stride]));
}

function encodeRow(row, stride, { bits, predictor }, bigEndian) {
  const size = row.BYTES_PER_ELEMENT;
  if (bits !== undefined) return packBits(row, bits);
  if (predictor === 3) {
    const plain = new Uint8Array(row.buffer);
    const planes = plain.map(
      (_, at) => plain[(at % row.length) * size + size - 1 - Math.floor(at / row.length)],
    );
    return differenced(planes, stride);
  }
  const Words = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array }[size];
  const encoded = Buffer.from(
    predictor === 2 ? differenced(new Words(row.buffer), stride).buffer : row.buffer,
  );
  return bigEndian && size > 1 ? encoded[`swap${size * 8}`]() : encoded;
}

function encodeSegments(image, bigEndian) {
  const { width, height, bands = 1, data, planar, tile, rowsPerStrip = height, compression = 'none' } = image;
  const [across, down] = tile ?? [width, rowsPerStrip];
  const stride = planar ? 1 : bands;
  const segments = [];
  for (let plane = 0; plane < (planar ? bands : 1); plane++) {
    for (let top = 0; top < height; top += down) {
      for (let left = 0; left < width; left += across) {
        const rows = Array.from({ length: tile ? down : Math.min(down, height - top) }, (_, y) => {
          const start = (top + y) * width + left;
          const pixels = data.subarray(start * bands, (start + Math.min(across, width - left)) * bands);
          const row = new data.constructor(across * stride);
          row.set(planar ? pixels.filter((_, at) => at % bands === plane) : pixels);
          return encodeRow(row, stride, image, bigEndian);
        });
        segments.push(CODECS[compression][1](Buffer.concat(rows)));
      }
    }
  }
  return segments;
}

function tagsOf(image, offsets, counts) {
  const { width, height, bands = 1, data, planar, tile, rowsPerStrip = height, compression = 'none' } = image;
  const perBand = (value) => shorts(...new Array(bands).fill(value));
  const places = [offsets, counts].map((values) => ({ type: LONG, values }));
  return {
    256: longs(width),
    257: longs(height),
    258: perBand(image.bits ?? data.BYTES_PER_ELEMENT * 8),
    259: shorts(CODECS[compression][0]),
    262: shorts(bands === 3 ? 2 : 1),
    277: shorts(bands),
    284: shorts(planar ? 2 : 1),
    317: shorts(image.predictor ?? 1),
    339: perBand({ I: 2, F: 3 }[data.constructor.name[0]] ?? 1),
    ...(tile
      ? { 322: longs(tile[0]), 323: longs(tile[1]), 324: places[0], 325: places[1] }
      : { 273: places[0], 278: longs(rowsPerStrip), 279: places[1] }),
    ...image.tags,
  };
}

/**
 * A TIFF file of one image or several. An image has `width`, `height` and interleaved `data`, and may have
 * `bands`, `bits`, `planar`, `tile` ([width, height]), `rowsPerStrip`, `compression`, `predictor`,
 * `segments` (ready-made; an empty one is sparse) and `tags` (by number, in place of the usual ones).
 * With `loop`, the last directory points back at the first.
 */
export function writeTiff(images, { bigEndian = false, bigTiff = false, loop = false } = {}) {
  const word = bigTiff ? LONG8 : LONG;
  const encode = (type, ...values) => {
    const size = TYPE_BYTES[type];
    const buffer = Buffer.alloc(values.length * size);
    values.forEach((value, place) => {
      const slot = buffer.subarray(place * size, (place + 1) * size);
      if (type === DOUBLE) slot.writeDoubleLE(value);
      else slot.writeUIntLE(value, 0, Math.min(size, 6));
      if (bigEndian) slot.reverse();
    });
    return buffer;
  };
  const parts = [];
  let end = 0;
  const append = (part) => {
    parts.push(part);
    return (end += part.length) - part.length;
  };
  const links = [encode(word, 0)];
  [Buffer.from(bigEndian ? 'MM' : 'II'), encode(SHORT, ...(bigTiff ? [43, 8, 0] : [42])), links[0]].forEach(
    append,
  );
  for (const image of [images].flat()) {
    const segments = image.segments ?? encodeSegments(image, bigEndian);
    const offsets = segments.map((segment) => (segment.length > 0 ? append(segment) : 0));
    const tags = tagsOf(
      image,
      offsets,
      segments.map(({ length }) => length),
    );
    const entries = Object.entries(tags).map(([tag, { type, values }]) => {
      const value = Buffer.concat(values.map((each) => encode(type, each)));
      const field =
        value.length > TYPE_BYTES[word]
          ? encode(word, append(value))
          : Buffer.concat([value], TYPE_BYTES[word]);
      return Buffer.concat([encode(SHORT, Number(tag), type), encode(word, values.length), field]);
    });
    encode(word, end).copy(links.at(-1));
    links.push(encode(word, 0));
    [encode(bigTiff ? LONG8 : SHORT, entries.length), ...entries, links.at(-1)].forEach(append);
  }
  if (loop) links[0].copy(links.at(-1));
  return Buffer.concat(parts);
}

/** The tags that put an image's corner at (x, y) in a projected system, or in a geographic one if `epsg` is 4326. */
export function geoTags({ epsg = 32633, x = 500000, y = 4000000, pixel = 10, isPoint = false } = {}) {
  const [model, key] = epsg === 4326 ? [2, 2048] : [1, 3072];
  return {
    33550: doubles(pixel, pixel, 0),
    33922: doubles(0, 0, 0, x, y, 0),
    34735: shorts(1, 1, 0, 3, 1024, 0, 1, model, 1025, 0, 1, isPoint ? 2 : 1, key, 0, 1, epsg),
  };
}
