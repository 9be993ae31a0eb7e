import { ok } from 'node:assert';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { TextPointReader } from '#magtile/points/point-readers.js';
import { Scene } from '#magtile/raster/scene.js';
import { mutations, outcomes } from '../support/mutate.js';
import { exported, pointFolder, rowsOf } from '../support/point-files.js';

t.setTimeout(60_000 * Math.max(1, Number(process.env.FUZZ_SCALE ?? 1)));

const CSV = 'Title\nname,X,Y,Z,Intensity\r\n"a, ""b""",1.5,2e1,-3,40\r\nc,4.25,5,6,\r\n';
const SEEDS = {
  CSV,
  PTS: '2\n1.5 20 -3 40\n4.25  5\t6 7\n',
  'decimal commas': '//X;Y;Z\n1,5;20;-3\n4,25;5;6\n',
  'UTF-16': Buffer.from(`\ufeff${CSV}`, 'utf16le'),
  gzip: gzipSync(CSV),
};

async function read(bytes) {
  const reader = await TextPointReader.open(
    (async function* () {
      yield bytes;
    })(),
  );
  return rowsOf(reader, { channels: ['X', 'Y'] });
}

for (const [title, seed] of Object.entries(SEEDS)) {
  t.test(title, async (t) => {
    const { refused, untyped } = await outcomes(mutations(Buffer.from(seed), 300), async (bytes) =>
      ok((await read(bytes)).flat().every(Number.isFinite), 'coordinates are finite'),
    );
    t.strictSame(untyped, []);
    t.ok(refused > 0, `${refused} were refused`);
    t.strictSame(
      await read(Buffer.from(seed)),
      [
        [1.5, 20],
        [4.25, 5],
      ],
      'the next good read is unharmed',
    );
  });
}

t.test('what is read can be indexed, written and drawn', async (t) => {
  const folder = pointFolder(t);
  const { untyped } = await outcomes(mutations(Buffer.from(CSV), 60, 2), async (bytes) => {
    const cloud = await folder.cloud(bytes);
    ok(JSON.parse(await exported(cloud, { format: 'json' })).length === cloud.pointCount);
    await exported(cloud, { format: 'las' });
    await cloud.raster().read(new Scene(0, 0, 4, 4));
  });
  t.strictSame(untyped, []);
});
