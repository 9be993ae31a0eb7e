import { crc32 } from 'node:zlib';
import { compressPngRows } from '../kernels/png.js';
import { turnTaker } from '../raster/concurrency.js';
import { expandPalette, type Picture } from './picture.js';

const SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
const COLOUR_TYPES = { gray: 0, rgb: 2, indexed: 3, alpha: 4 };
const END = chunk('IEND', new Uint8Array());

function chunk(type: string, data: Uint8Array): Buffer {
  const bytes = Buffer.allocUnsafe(data.length + 12);
  bytes.writeUInt32BE(data.length, 0);
  bytes.write(type, 4, 'latin1');
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, data.length + 8)), data.length + 8);
  return bytes;
}

function header({ width, height, bands, mask, palette }: Picture): Buffer {
  const data = Buffer.alloc(13);
  data.writeUInt32BE(width, 0);
  data.writeUInt32BE(height, 4);
  data[8] = 8;
  data[9] = palette
    ? COLOUR_TYPES.indexed
    : (bands === 3 ? COLOUR_TYPES.rgb : COLOUR_TYPES.gray) + (mask ? COLOUR_TYPES.alpha : 0);
  return chunk('IHDR', data);
}

/** Always 256 entries, so that an index past the end of a short palette is clear and not an error. */
function paletteChunks(palette: Uint8Array): Buffer[] {
  const [colours, alphas] = [new Uint8Array(768), new Uint8Array(256)];
  for (let index = 0; index < 256 && index * 4 < palette.length; index++) {
    for (let channel = 0; channel < 3; channel++) colours[index * 3 + channel] = palette[index * 4 + channel];
    alphas[index] = palette[index * 4 + 3];
  }
  const translucent = alphas.findLastIndex((alpha) => alpha < 255) + 1;
  return [
    chunk('PLTE', colours),
    ...(translucent > 0 ? [chunk('tRNS', alphas.subarray(0, translucent))] : []),
  ];
}

/** An indexed PNG has no alpha of its own. Invalid pixels take an unused index, or all become RGBA. */
function withoutIndexedMask(picture: Picture): Picture {
  const { data, mask, palette } = picture;
  if (!palette || !mask) return picture;
  const used = new Uint8Array(256);
  for (let pixel = 0; pixel < mask.length; pixel++) {
    if (mask[pixel] === 255) used[data[pixel]] = 1;
    else if (mask[pixel] > 0) return expandPalette(picture);
  }
  const spare = used.indexOf(0);
  if (spare < 0) return expandPalette(picture);
  const indexes = new Uint8Array(mask.length);
  for (let pixel = 0; pixel < mask.length; pixel++) indexes[pixel] = mask[pixel] ? data[pixel] : spare;
  const colours = new Uint8Array(1024);
  colours.set(palette.subarray(0, 1024));
  return { ...picture, data: indexes, mask: undefined, palette: colours.fill(0, spare * 4, spare * 4 + 4) };
}

export async function encodePng(source: Picture, signal?: AbortSignal): Promise<Buffer> {
  const picture = withoutIndexedMask(source);
  const parts = [SIGNATURE, header(picture), ...(picture.palette ? paletteChunks(picture.palette) : [])];
  const takeTurn = turnTaker(signal);
  for (const compressed of compressPngRows(picture)) {
    parts.push(chunk('IDAT', compressed));
    await takeTurn();
  }
  return Buffer.concat([...parts, END]);
}
