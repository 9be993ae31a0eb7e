import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import sharp from 'sharp';
import t from 'tap';
import { Scene } from '#magtile/raster/scene.js';
import { StripCache } from '#magtile/raster/strip-cache.js';
import { streamJpeg } from '#magtile/readers/jpeg/stream-jpeg.js';
import { openImage } from '#magtile/readers/open-image.js';
import { mutations, outcomes } from '../support/mutate.js';
import { noise, sameBytes, writeFiles } from '../support/read-image.js';
import { ascii, geoTags, longs, shorts, writeTiff } from '../support/tiff-fixture.js';

const [width, height] = [20, 18];
const image = (Samples, bands, rest) => ({
  width,
  height,
  bands,
  data: noise(Samples, width * height * bands).map((value) => value & 1),
  ...rest,
});
const picture = () =>
  sharp(noise(Uint8Array, width * height * 3), { raw: { width, height, channels: 3 } }).blur(3);
const tags = {
  ...geoTags(),
  42113: ascii('0'),
  42112: ascii('<GDALMetadata><Item name="S" sample="0" role="scale">2</Item></GDALMetadata>'),
};
const reduced = {
  width: 10,
  height: 9,
  data: new Uint8Array(90),
  compression: 'deflate',
  tags: { 254: longs(1) },
};

const SEEDS = {
  'Deflate tiles, overview and mask': writeTiff([
    image(Uint8Array, 1, { tile: [16, 16], compression: 'deflate', tags }),
    image(Uint8Array, 1, { bits: 1, tags: { 254: longs(4) } }),
    reduced,
  ]),
  'big-endian planar LZW': writeTiff(
    image(Uint16Array, 3, { planar: true, rowsPerStrip: 7, compression: 'lzw', predictor: 2 }),
    { bigEndian: true },
  ),
  'BigTIFF of floats': writeTiff(image(Float32Array, 1, { compression: 'deflate', predictor: 3, tags }), {
    bigTiff: true,
  }),
  'PackBits with a palette': writeTiff(
    image(Uint8Array, 1, {
      bits: 2,
      compression: 'packbits',
      tags: { 262: shorts(3), 320: shorts(...new Array(12).keys()) },
    }),
  ),
  ZSTD: writeTiff(image(Uint8Array, 1, { compression: 'zstd', rowsPerStrip: 2 })),
  'JPEG tiles': await picture()
    .tiff({ compression: 'jpeg', tile: true, tileWidth: 16, tileHeight: 16 })
    .toBuffer(),
  CCITT: await picture().toColourspace('b-w').tiff({ compression: 'ccittfax4', bitdepth: 1 }).toBuffer(),
  PNG: await picture().png({ progressive: true }).toBuffer(),
  JPEG: await picture().jpeg().toBuffer(),
  WebP: await picture().webp().toBuffer(),
};

/** The corner of each level. */
async function read(contents) {
  const path = writeFiles({ 'a.tif': contents });
  try {
    const opened = await openImage(path, { cache: new StripCache(0), siblings: [] });
    const corners = [];
    for (const { mag } of opened.levels)
      corners.push((await opened.read(new Scene(0, 0, width, height, mag))).data);
    return corners[0];
  } finally {
    rmSync(dirname(path), { recursive: true });
  }
}

for (const [title, contents] of Object.entries(SEEDS)) {
  t.test(title, async (t) => {
    const before = await read(contents);
    const { refused, untyped } = await outcomes(mutations(contents, 100), read);
    t.strictSame(untyped, []);
    t.ok(refused > 0, `${refused} were refused`);
    t.ok(sameBytes(await read(contents), before), 'the next good read is unharmed');
  });
}

t.test('the cutting of large JPEG files', async (t) => {
  async function slices(contents) {
    const chunks = (async function* () {
      yield contents;
    })();
    const parts = [];
    for await (const part of streamJpeg(chunks, { width, height, bands: 3 }, async (jpeg) => jpeg))
      parts.push(part);
    return Buffer.concat(parts);
  }
  const before = await slices(SEEDS.JPEG);
  const { refused, untyped } = await outcomes(mutations(SEEDS.JPEG, 300), slices);
  t.strictSame(untyped, []);
  t.ok(refused > 0, `${refused} were refused`);
  t.ok(sameBytes(await slices(SEEDS.JPEG), before), 'the next good read is unharmed');
});
