import { ok } from 'node:assert';
import t from 'tap';
import { refuseLzw, streamLzw, tryDecodeLzw } from '#magtile/kernels/lzw.js';
import { mutations, outcomes } from '../support/mutate.js';
import { noise, sameBytes } from '../support/read-image.js';
import { encodeLzw } from '../support/tiff-fixture.js';

const SEEDS = {
  noise: noise(Uint8Array, 9000),
  'few values': noise(Uint8Array, 60000).map((byte) => byte & 3),
  'one long run': new Uint8Array(200000),
};

for (const [title, data] of Object.entries(SEEDS)) {
  t.test(title, async (t) => {
    const encoded = encodeLzw(data);
    const { refused, untyped } = await outcomes(mutations(encoded, 400), async (input) => {
      const whole = tryDecodeLzw(input, data.length)?.slice() ?? refuseLzw();
      ok(whole.length <= data.length, 'the output keeps to its capacity');
      const parts = [];
      for await (const part of streamLzw([input])) parts.push(part);
      ok(sameBytes(Buffer.concat(parts).subarray(0, data.length), whole), 'the stream agrees');
    });
    t.strictSame(untyped, []);
    t.ok(refused > 0, `${refused} were refused`);
    t.ok(sameBytes(tryDecodeLzw(encoded, data.length), data), 'the next good read is unharmed');
  });
}
