// Seeded mutations of GeoKeys and of CRS text. FUZZ_SCALE multiplies the rounds.
import t from 'tap';
import { MagtileError } from '#magtile/errors.js';
import { parseCrs, WGS84 } from '#magtile/geo/crs.js';
import { crsFromGeoKeys, encodeGeoKeys, parseGeoKeys } from '#magtile/geo/geokeys.js';
import { projector, transformBounds } from '#magtile/geo/projector.js';
import { BRITISH_WKT1, CUSTOM_SYSTEMS, PARIS_ESRI, UTM_WKT2 } from '../geo/samples.js';
import { randomStream } from '../support/random.js';

const ROUNDS = 500 * Number(process.env.FUZZ_SCALE ?? 1);
const TEXTS = [
  ...CUSTOM_SYSTEMS,
  BRITISH_WKT1,
  PARIS_ESRI,
  UTM_WKT2,
  'EPSG:2056',
  'urn:ogc:def:crs:EPSG::4326',
];
const NUMBERS = [0, -1, 1, 90, -90, 180, 1e-300, 1e300, 32767, 65535, NaN, Infinity];
const METHODS =
  'moll robin gstmerc somerc krovak nzmg aeqd poly vandg labrd nsper bonne cass sterea eqearth'.split(' ');
const PIECES = [
  ...'[]()",+=|\0\n\t é',
  '__proto__',
  'constructor',
  'UNIT["x",0]',
  'AXIS["x",SOUTH],',
  ' +k=0',
];

const random = randomStream(34735);
const below = (limit) => Math.floor(random() * limit);
const pick = (list) => list[below(list.length)];

function mutateText(text) {
  const at = below(text.length);
  return pick([
    () => text.slice(0, at) + pick(PIECES) + text.slice(at),
    () => text.slice(0, at) + text.slice(at + 1 + below(20)),
    () => text.slice(0, at) + pick(TEXTS).slice(below(40)),
    () => text.slice(0, at) + text.slice(at).replace(/[\d.]+/, pick(NUMBERS)),
    () => text.replace(/(?<=proj=)\w+/, pick(METHODS)),
  ])();
}

function mutateKeys({ directory, doubles, ascii }) {
  const short = pick([
    below(32),
    2048 + below(16),
    3072 + below(26),
    9001 + below(120),
    34735 + below(3),
    below(65536),
  ]);
  return pick([
    () => ({ directory: directory.with(below(directory.length), short), doubles, ascii }),
    () => ({ directory: directory.slice(0, 4 + below(directory.length)), doubles, ascii }),
    () => ({ directory, doubles: doubles.toSpliced(below(doubles.length), 1, pick(NUMBERS)), ascii }),
    () => ({ directory, doubles: doubles.slice(1), ascii }),
    () => ({ directory, doubles, ascii: mutateText(ascii) }),
  ])();
}

/** Whatever is accepted must then work. Gives what went wrong, if anything did. */
function use(crs, round) {
  if (!parseCrs(crs.id).equals(crs)) return 'its id reads back as another system';
  encodeGeoKeys(crs);
  const points = [
    projector(crs, WGS84)(pick(NUMBERS), 1e7 * random()),
    projector(WGS84, crs)(pick(NUMBERS), pick(NUMBERS)),
  ];
  if (round % 50 === 0) points.push(transformBounds([-1e6, -1e6, 1e6, 1e6], crs, WGS84) ?? []);
  const isClean = (point) => point.every(Number.isFinite) || point.every(Number.isNaN);
  return crs.equals(WGS84) || points.every(isClean) ? undefined : `it gives ${points}`;
}

function fuzz(t, start, mutate, read) {
  const faults = [];
  let accepted = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let [input, crs] = [start()];
    for (let times = 1 + below(3); times > 0; times--) input = mutate(input);
    try {
      crs = read(input);
      const fault = crs && use(crs, round);
      if (fault) faults.push({ input, fault });
      if (crs) accepted++;
    } catch (error) {
      if (crs || !(error instanceof MagtileError)) faults.push({ input, fault: error.stack });
    }
  }
  t.same(faults.slice(0, 5), []);
  t.ok(accepted > ROUNDS / 20 && accepted < ROUNDS * 0.95, `${accepted} of ${ROUNDS} were accepted`);
  t.ok(
    Math.abs(projector(WGS84, parseCrs('EPSG:32633'))(15, 0)[0] - 500_000) < 1e-6,
    'good input is unharmed',
  );
}

t.setTimeout(60 * ROUNDS);

t.test('text', async (t) => fuzz(t, () => pick(TEXTS), mutateText, parseCrs));

t.test('GeoKeys', async (t) => {
  const seeds = TEXTS.map((text) => encodeGeoKeys(parseCrs(text)));
  const read = ({ directory, doubles, ascii }) => crsFromGeoKeys(parseGeoKeys(directory, doubles, ascii));
  fuzz(t, () => pick(seeds), mutateKeys, read);
});
