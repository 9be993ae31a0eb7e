import { deflateSync, inflateSync } from 'node:zlib';
import sharp from 'sharp';
import t from 'tap';
import { tryInflate } from '#magtile/kernels/inflate.js';
import { tryDecodeJpeg } from '#magtile/kernels/jpeg-decode.js';
import { makePixels, noiseAt } from '../support/pixels.js';
import { mutations } from '../support/mutate.js';

const shape = { width: 48, height: 32, bands: 3 };
const { data } = makePixels(shape, (x, y, band) => 4 * x + noiseAt(x >> 1, y, band) / 8);

t.test('a mutated zlib stream is declined, or gives what zlib gives', async (t) => {
  const stream = deflateSync(data);
  let differing = 0;
  for (const input of mutations(stream, 5000)) {
    const output = tryInflate(input, data.length);
    if (output && !inflateSync(input).equals(output)) differing++;
  }
  t.equal(differing, 0);
  t.equal(Buffer.compare(tryInflate(stream, data.length), data), 0, 'the next good stream is unharmed');
});

t.test('a mutated JPEG is declined or decoded, with no crash', async (t) => {
  const jpeg = await sharp(data, { raw: { ...shape, channels: 3 } })
    .jpeg()
    .toBuffer();
  const lengths = new Set();
  for (const input of mutations(jpeg, 5000)) lengths.add(tryDecodeJpeg(input, shape)?.length);
  t.same([...lengths].sort(), [data.length, undefined]);
  t.ok(
    (await sharp(jpeg).raw().toBuffer()).equals(tryDecodeJpeg(jpeg, shape)),
    'the next good block is unharmed',
  );
});
