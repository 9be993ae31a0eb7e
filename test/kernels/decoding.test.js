import fc from 'fast-check';
import t from 'tap';
import { tryDecodeLzw, streamLzw } from '#magtile/kernels/lzw.js';
import { unfilterRows } from '#magtile/kernels/png-unfilter.js';
import { undoPredictor } from '#magtile/kernels/predictor.js';
import { filterRows } from '../support/png-fixture.js';
import { seeded } from '../support/random.js';
import { noise, sameBytes } from '../support/read-image.js';
import { encodeLzw } from '../support/tiff-fixture.js';

const seeds = fc.integer({ min: 1, max: 1e6 });
const counts = (max) => fc.integer({ min: 1, max });
const holds = (t, runs, ...parts) => t.doesNotThrow(() => fc.assert(fc.property(...parts), seeded(runs)));

t.test('LZW decodes the worked example of the TIFF specification', async (t) => {
  const codes = [256, 7, 258, 8, 8, 258, 6, 6, 257].map((code) => code.toString(2).padStart(9, '0')).join('');
  const input = Uint8Array.from(codes.match(/.{1,8}/g), (byte) => parseInt(byte.padEnd(8, '0'), 2));
  t.strictSame([...tryDecodeLzw(input, 100)], [7, 7, 7, 8, 8, 7, 7, 6, 6]);
  t.equal(
    tryDecodeLzw(Uint8Array.of(0x80, 0x01, 0xe5, 0x80), 100),
    undefined,
    'a code that is not yet defined',
  );
});

t.test('LZW undoes a plain encoder, up to any capacity', async (t) => {
  holds(
    t,
    150,
    seeds,
    counts(40000),
    fc.constantFrom(0, 1, 3, 255),
    counts(50000),
    (seed, length, bits, capacity) => {
      const data = noise(Uint8Array, length, seed).map((byte) => byte & bits);
      return sameBytes(tryDecodeLzw(encodeLzw(data), capacity), data.subarray(0, capacity));
    },
  );
});

t.test('streamed LZW gives the same, wherever its input is cut', async (t) => {
  // The zeros alone overflow one run of the kernel.
  const data = Buffer.concat([
    noise(Uint8Array, 500000),
    Buffer.alloc(9 * 2 ** 20),
    noise(Uint8Array, 300000, 2),
  ]);
  const encoded = encodeLzw(data);
  for (const size of [7777, 2 ** 18, 2 ** 22]) {
    const chunks = Array.from({ length: Math.ceil(encoded.length / size) }, (_, at) =>
      encoded.subarray(at * size, (at + 1) * size),
    );
    const parts = [];
    for await (const part of streamLzw(chunks)) parts.push(part);
    t.ok(data.equals(Buffer.concat(parts)), `chunks of ${size}`);
  }
});

function plainSums(words, rowLength, stride) {
  for (let at = 0; at < words.length; at++) if (at % rowLength >= stride) words[at] += words[at - stride];
}

t.test('the horizontal predictor equals running sums', async (t) => {
  const types = fc.constantFrom(Uint8Array, Uint16Array, Uint32Array, BigUint64Array);
  holds(t, 300, seeds, types, counts(20), counts(70), counts(30), (seed, Words, bands, width, rows) => {
    const sampleBytes = Words.BYTES_PER_ELEMENT;
    const rowBytes = width * bands * sampleBytes;
    const bytes = noise(Uint8Array, rows * rowBytes, seed);
    const expected = new Words(bytes.slice().buffer);
    plainSums(expected, width * bands, bands);
    undoPredictor('horizontal', bytes, { rowBytes, bands, sampleBytes });
    return sameBytes(bytes, expected);
  });
});

t.test('the floating-point predictor equals running sums of byte planes', async (t) => {
  holds(
    t,
    200,
    seeds,
    fc.constantFrom(2, 3, 4, 8),
    counts(20),
    counts(70),
    counts(20),
    (seed, sampleBytes, bands, width, rows) => {
      const rowBytes = width * bands * sampleBytes;
      const bytes = noise(Uint8Array, rows * rowBytes, seed);
      const planes = bytes.slice();
      plainSums(planes, rowBytes, bands);
      const expected = planes.map((_, at) => {
        const [sample, byte] = [Math.floor((at % rowBytes) / sampleBytes), at % sampleBytes];
        return planes[at - (at % rowBytes) + (sampleBytes - 1 - byte) * width * bands + sample];
      });
      undoPredictor('floating', bytes, { rowBytes, bands, sampleBytes });
      return sameBytes(bytes, expected);
    },
  );
});

t.test('PNG unfiltering undoes the plain filters, across calls', async (t) => {
  const filters = fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 2, maxLength: 9 });
  holds(
    t,
    200,
    seeds,
    fc.constantFrom(1, 2, 3, 4, 6, 8),
    counts(40),
    filters,
    (seed, pixelBytes, width, chosen) => {
      const rowBytes = width * pixelBytes;
      // Few distinct values make the ties that Paeth's rule must break in order.
      const rows = chosen.map((_, row) =>
        [...noise(Uint8Array, rowBytes, seed + row)].map((byte) => (seed % 2 ? byte : byte & 3)),
      );
      const filtered = filterRows(rows, pixelBytes, (row) => chosen[row]);
      const previous = new Uint8Array(rowBytes);
      const halves = [filtered.subarray(0, rowBytes + 1), filtered.subarray(rowBytes + 1)];
      return Buffer.concat(halves.map((half) => unfilterRows(half, previous, pixelBytes))).equals(
        Buffer.from(rows.flat()),
      );
    },
  );
});
