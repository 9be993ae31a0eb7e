import { buffer } from 'node:stream/consumers';
import { Tiff } from '@cogeotiff/core';
import fc from 'fast-check';
import t from 'tap';
import { encodeGeoTiff } from '#magtile/encoders/geotiff.js';
import { bytesOf } from '#magtile/kernels/samples.js';
import { ImageStage } from '#magtile/raster/image-stage.js';
import { MemoryImage } from '#magtile/raster/memory-image.js';
import { bufferOf } from '#magtile/raster/scene-buffer.js';
import { Scene } from '#magtile/raster/scene.js';
import { anyPixels, makeImage, noiseAt } from '../support/pixels.js';
import { seeded } from '../support/random.js';

const whole = ({ width, height }) => new Scene(0, 0, width, height);

const parse = (bytes) =>
  Tiff.create({
    url: new URL('memory:'),
    metadata: { size: bytes.length },
    fetch: async (offset, length) => Uint8Array.from(bytes.subarray(offset, offset + length)).buffer,
  });

/** The file as cogeotiff sees it: its first image, that image's bytes, and a 0 or 1 for each pixel. */
async function encodeAndRead(stage, scene = whole(stage), options = {}) {
  const bytes = await buffer(encodeGeoTiff(stage, scene, options));
  const { images } = await parse(bytes);
  const [samples, bits] = await Promise.all(
    images.map(async (image) => {
      const [offsets, counts] = [Array.from(await image.fetch(273)), Array.from(await image.fetch(279))];
      return Buffer.concat(offsets.map((offset, strip) => bytes.subarray(offset, offset + counts[strip])));
    }),
  );
  const { width, height } = images[0].size;
  const valid = Array.from({ length: width * height }, (_, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    return (bits[y * Math.ceil(width / 8) + (x >> 3)] >> (7 - (x % 8))) & 1;
  });
  return { image: images[0], samples, valid };
}

t.test('any pixels come out as they are, with their mask, however they are read', async (t) => {
  const property = fc.asyncProperty(
    anyPixels(),
    fc.integer({ min: 1, max: 30 }),
    async (pixels, stripHeight) => {
      const { samples, valid } = await encodeAndRead(new MemoryImage(bufferOf(pixels)), whole(pixels), {
        stripHeight,
      });
      return (
        samples.equals(bytesOf(pixels.data)) &&
        valid.every((bit, at) => bit === Number(pixels.mask?.[at] !== 0))
      );
    },
  );
  await t.resolves(fc.assert(property, seeded()));
});

t.test("the file's strips need not line up with those read", async (t) => {
  const coverageAt = (x, y) => ((x + 3 * y) % 7 ? 255 : 0);
  const image = makeImage({ width: 1001, height: 150, bands: 3, sampleType: 'uint16' }, noiseAt, {
    coverageAt,
  });
  const expected = (await image.read(whole(image))).packed();
  for (const stripHeight of [7, 100]) {
    const { samples, valid } = await encodeAndRead(image, whole(image), { stripHeight });
    t.ok(samples.equals(bytesOf(expected.data)));
    t.ok(valid.every((bit, at) => bit * 255 === expected.mask[at]));
  }
});

t.test('invalid pixels hold the nodata in force, if the type can', async (t) => {
  const row = (nodata) =>
    makeImage({ width: 3, height: 1 }, (x) => x + 1, { nodata, coverageAt: (x) => (x ? 255 : 0) });
  const scene = new Scene(0, 0, 4, 1);
  const outcome = async (...args) => {
    const { image, samples, valid } = await encodeAndRead(...args);
    return [await image.fetch(42113), [...samples], valid];
  };
  t.same(await outcome(row(9), scene), ['9', [9, 2, 3, 9], [0, 1, 1, 0]]);
  t.same(await outcome(row(9), scene, { nodata: 3 }), ['3', [3, 2, 3, 3], [0, 1, 0, 0]]);
  t.same(await outcome(row(-10000), scene), [null, [1, 2, 3, 0], [0, 1, 1, 0]]);
});

class Endless extends ImageStage {
  reads = 0;
  async decode(scene, options) {
    this.reads++;
    return this.emptyBuffer(scene.rect, options);
  }
}

t.test('a file past 4 GB is a BigTIFF, and starts after one strip is read', async (t) => {
  const stage = new Endless({ width: 70_000, height: 70_000, bands: 1, sampleType: 'uint8' });
  const { value: header } = await encodeGeoTiff(stage, whole(stage)).next();
  const tiff = await parse(header);
  t.equal(stage.reads, 1);
  t.equal(tiff.version, 43);
  const [offsets, counts] = await Promise.all([273, 279].map((tag) => tiff.images[1].fetch(tag)));
  t.equal(Number(offsets.at(-1)) + Number(counts.at(-1)), header.length + 70_000 * (70_000 + 70_000 / 8));
});

t.test('a scene that cannot be read fails before the first byte', async (t) => {
  const image = makeImage({ width: 4, height: 4 }, noiseAt);
  const start = (scene, options) => encodeGeoTiff(image, scene, options).next();
  await t.rejects(start(whole(image), { bands: [1] }), { message: /no band 1/ });
  await t.rejects(start(new Scene(0, 0, 4, 0)), { message: /positive size/ });
  await t.rejects(start(new Scene(0, 0, 4, 4, 0.3)), { message: /not supported/ });
});
