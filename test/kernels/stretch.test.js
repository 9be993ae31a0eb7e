import fc from 'fast-check';
import t from 'tap';
import { stretch } from '#magtile/kernels/stretch.js';
import { anyPixels, makePixels } from '../support/pixels.js';
import { seeded } from '../support/random.js';

const plainLevel = (value, [low, high]) => Math.min(255, Math.max(0, ((value - low) * 255) / (high - low)));

function agrees(pixels, ranges) {
  const { data } = stretch(pixels, ranges);
  return (
    data.length === pixels.data.length &&
    data.every((byte, at) => Math.abs(byte - plainLevel(pixels.data[at], ranges[at % pixels.bands])) <= 0.501)
  );
}

t.test('it gives the nearest byte, for any type and range', async (t) => {
  const property = fc.property(anyPixels({ bands: fc.constantFrom(1, 3) }), fc.nat(), (pixels, pick) => {
    const sample = (place) => pixels.data[(pick + place) % pixels.data.length];
    const ranges = [0, 2, 4].slice(0, pixels.bands).map((at) => [sample(at), sample(at + 1)]);
    fc.pre(ranges.every(([low, high]) => low !== high));
    return agrees(pixels, ranges);
  });
  t.doesNotThrow(() => fc.assert(property, seeded(400)));
  const large = makePixels(
    { width: 257, height: 131, bands: 3, sampleType: 'uint16' },
    (x, y, band) => x * y + band,
  );
  t.ok(
    agrees(large, [
      [0, 30000],
      [100, 900],
      [5000, 20000],
    ]),
    'over several chunks',
  );
  const times = makePixels({ width: 9, height: 1, sampleType: 'float64' }, (x) => 1.4e9 + x);
  t.ok(agrees(times, [[1.4e9, 1.4e9 + 8]]), 'doubles keep their precision');
});

t.test('a pixel is invalid where every band is NaN', async (t) => {
  for (const sampleType of ['float32', 'float64']) {
    const values = [
      [NaN, NaN, NaN],
      [NaN, Infinity, -Infinity],
      [1, 1, 1],
    ];
    const pixels = makePixels(
      { width: 3, height: 1, bands: 3, sampleType },
      (x, _, band) => values[x][band],
      (x) => (x === 2 ? 9 : 255),
    );
    const { data, mask } = stretch(pixels, [
      [0, 5],
      [0, 5],
      [0, 5],
    ]);
    t.same([...data], [0, 0, 0, 0, 255, 0, 51, 51, 51]);
    t.same([...mask], [0, 255, 9]);
  }
});
