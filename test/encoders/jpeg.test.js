import assert from 'node:assert/strict';
import fc from 'fast-check';
import sharp from 'sharp';
import t from 'tap';
import { encodeJpeg } from '#magtile/encoders/jpeg.js';
import { makePixels, noiseAt } from '../support/pixels.js';
import { seeded } from '../support/random.js';

const contents = {
  noise: noiseAt,
  flat: (x, y, band) => [255, 0, 77][band],
  waves: (x, y, band) => 128 + 90 * Math.sin(x / (5 + band)) * Math.cos(y / 7) + noiseAt(x, y) / 16,
  // The largest coefficients that bytes can have, at the lowest frequencies and at the highest.
  extremes: (x, y) => 255 * (x & 16 ? (x + y) & 1 : ((x >> 2) + (y >> 2)) & 1),
  // One high frequency alone, after a long run of zeros.
  ripple: (x, y) =>
    128 + 100 * Math.cos(((2 * x + 1) * 7 * Math.PI) / 16) * Math.cos(((2 * y + 1) * 7 * Math.PI) / 16),
};

async function errorOf(jpeg, { data, bands }) {
  const decoded = await sharp(jpeg, { failOn: 'warning' })
    .toColourspace(bands === 1 ? 'b-w' : 'srgb')
    .raw()
    .toBuffer();
  assert.equal(decoded.length, data.length);
  return Math.sqrt(decoded.reduce((sum, value, at) => sum + (value - data[at]) ** 2, 0) / data.length);
}

/** libjpeg, inside sharp, is the plain version. */
async function assertLikeLibjpeg(pixels, quality) {
  const { data, width, height, bands } = pixels;
  const plain = await sharp(data, { raw: { width, height, channels: bands } })
    .toColourspace(bands === 1 ? 'b-w' : 'srgb')
    .jpeg({ quality, optimiseCoding: false })
    .toBuffer();
  const ours = await encodeJpeg(pixels, quality);
  const [ourError, plainError] = [await errorOf(ours, pixels), await errorOf(plain, pixels)];
  assert.ok(ourError <= plainError * 1.1 + 0.6, `an error of ${ourError}, against ${plainError}`);
  assert.ok(ours.length <= plain.length * 1.1 + 60, `${ours.length} bytes, against ${plain.length}`);
}

t.test('a JPEG is as faithful and as small as that of libjpeg', async (t) => {
  const side = fc.oneof(
    fc.integer({ min: 1, max: 5 }).map((units) => units * 16),
    fc.integer({ min: 49, max: 90 }),
  );
  const property = fc.asyncProperty(
    side,
    side,
    fc.constantFrom(1, 3),
    fc.constantFrom(...Object.keys(contents)),
    fc.integer({ min: 1, max: 98 }),
    (width, height, bands, content, quality) =>
      assertLikeLibjpeg(makePixels({ width, height, bands }, contents[content]), quality),
  );
  await t.resolves(fc.assert(property, seeded(150)));
});

t.test('so is one of a pixel, and one of many restart intervals', async (t) => {
  for (const bands of [1, 3]) {
    await t.resolves(assertLikeLibjpeg(makePixels({ width: 1, height: 1, bands }, contents.flat), 85));
    await t.resolves(assertLikeLibjpeg(makePixels({ width: 1500, height: 1801, bands }, contents.waves), 85));
  }
  const noise = makePixels({ width: 64, height: 64 }, noiseAt);
  t.ok((await errorOf(await encodeJpeg(noise, 100), noise)) < 0.6, 'quality 100 keeps grey within a level');
});
