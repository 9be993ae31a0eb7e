import { ok } from 'node:assert';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { LasPointReader } from '#magtile/points/point-readers.js';
import { mutations, outcomes } from '../support/mutate.js';
import { geoKeyRecord, heightRecord, lasFile, pointFolder } from '../support/point-files.js';
import { needsShared, sharedPath } from '../support/shared.js';

t.setTimeout(60_000 * Math.max(1, Number(process.env.FUZZ_SCALE ?? 1)));

const folder = pointFolder(t);
const scan = (bytes) => LasPointReader.open(folder.write(bytes), { scan: true });

async function fuzz(t, seed, rounds) {
  const { bounds } = await scan(seed);
  const { refused, untyped } = await outcomes(mutations(seed, rounds), async (bytes) => {
    const reader = await scan(bytes);
    ok(reader.pointCount === 0 || reader.bounds.every(Number.isFinite), 'coordinates are finite');
  });
  t.strictSame(untyped, []);
  t.ok(refused > 0, `${refused} were refused`);
  t.strictSame((await scan(seed)).bounds, bounds, 'the next good read is unharmed');
}

t.test('LAS 1.2', (t) => fuzz(t, lasFile({ format: 3, records: [geoKeyRecord(32617)] }), 300));
t.test('LAS 1.4', (t) =>
  fuzz(t, lasFile({ minor: 4, format: 7, extendedRecords: [heightRecord()], extra: (i) => [i, 0] }), 300),
);
t.test('LAZ', needsShared, (t) => fuzz(t, readFileSync(sharedPath('corpus/points/1_4_w_evlr.laz')), 60));
