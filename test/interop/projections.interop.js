// Compares placement with PROJ: for systems given by code, in each user-defined spelling, and as magtile writes them.
import { execFileSync } from 'node:child_process';
import t from 'tap';
import { parseCrs, WGS84 } from '#magtile/geo/crs.js';
import { crsFromGeoKeys, encodeGeoKeys, parseGeoKeys } from '#magtile/geo/geokeys.js';
import { projector } from '#magtile/geo/projector.js';
import { projectRoot } from '../support/shared.js';

/** Metres by which formulas may differ, on top of the slack for the datum. */
const TOLERANCE = 0.05;

/** A system for each method, unit, meridian and kind of datum shift. */
const CHOSEN = [
  ...[
    2000, 2046, 2056, 2065, 2263, 3003, 3031, 3035, 3078, 3375, 3395, 3413, 3857, 3994, 4087, 4807, 5041,
    5070,
  ],
  ...[
    5514, 5880, 6247, 6933, 8441, 8857, 21897, 23030, 26711, 26746, 27200, 27572, 27700, 28992, 29873, 30200,
    31467,
  ],
].map((code) => [`EPSG:${code}`]);

const WORLD = [
  [-120, 55],
  [-60, -30],
  [25, 10],
  [140, -70],
];
const NEARBY = [
  [12, 48],
  [-3, 35],
];
const USER_DEFINED = [
  ...'igh moll eck4 eck6 natearth aitoff hammer gall robin sinu'
    .split(' ')
    .map((method) => [`+proj=${method} +lon_0=10 +x_0=1000 +y_0=-2000 +datum=WGS84`, WORLD]),
  ...[
    'geos +h=35785831',
    'geos +h=35786023 +sweep=x',
    'nsper +h=3000000 +lat_0=40',
    'ortho +lat_0=40',
    'gnom +lat_0=40',
    'aeqd +lat_0=40',
    'stere +lat_0=40 +k=0.99',
    'stere +lat_0=0',
    'eqdc +lat_1=0 +lat_2=60 +lat_0=20',
    'aea +lat_1=0 +lat_2=60 +lat_0=20',
    'lcc +lat_1=50 +lat_2=0 +lat_0=20',
    'eqc +lat_ts=30 +lat_0=10',
    'bonne +lat_1=45',
    'wintri +lat_1=40',
    'tmerc +lat_0=10 +units=us-ft',
    'tmerc +to_meter=2.5',
  ].map((terms) => [`+proj=${terms} +lon_0=5 +x_0=1000 +y_0=-2000 +datum=WGS84`, NEARBY]),
  ['+proj=utm +zone=32 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7', NEARBY],
  ...['tmerc', 'mill', 'vandg'].map((method) => [`+proj=${method} +lon_0=5 +R=6371000`, NEARBY]),
  ['+proj=tmerc +lon_0=15 +ellps=intl +pm=lisbon', NEARBY],
];

function askProj(request) {
  const options = { input: JSON.stringify(request), maxBuffer: 1 << 28, stdio: 'pipe' };
  return JSON.parse(
    execFileSync('/usr/bin/python3', [`${projectRoot}test/support/proj-reference.py`], options),
  );
}

/** What is wrong with the placement of PROJ's points, if anything is. */
function fault(read, { points, slack, error }) {
  if (error) return error;
  try {
    const crs = read();
    const errors = points.flatMap(([lon, lat, x, y]) => {
      const [there, back] = [projector(WGS84, crs)(lon, lat), projector(crs, WGS84)(x, y)];
      // PROJ's own inverses are no better than this.
      const returned = Math.hypot(back[0] - lon, back[1] - lat) * 111_000 - 1;
      return [Math.hypot(there[0] - x, there[1] - y) * crs.metresPerUnit, returned];
    });
    // PROJ keeps Robinson's table in single precision.
    const allowed = slack + (crs.toWkt().includes('Robinson') ? 2 : TOLERANCE);
    return Math.max(...errors) <= allowed ? undefined : `off by ${Math.max(...errors)} m`;
  } catch (error) {
    return error.message;
  }
}

function read({ text, keys }) {
  return keys ? crsFromGeoKeys(parseGeoKeys(keys.directory, keys.doubles, keys.ascii)) : parseCrs(text);
}

function faultsOf(cases) {
  return cases.flatMap((item) => {
    const found = fault(() => read(item), item);
    return found ? [`${item.name} as ${item.spelling}: ${found}`] : [];
  });
}

t.test('systems from all over the registry, in each spelling', async (t) => {
  // PROJ 9.1 forgets that EPSG:9311 is projected on the authalic sphere.
  const cases = askProj({ sample: 300 }).filter(
    ({ name, points }) => points.length > 0 && name !== 'EPSG:9311',
  );
  t.ok(cases.length > 550, `${cases.length} cases`);
  t.same(faultsOf(cases), []);
});

t.test('every method, in each spelling', async (t) => {
  const cases = askProj({ systems: [...CHOSEN, ...USER_DEFINED] });
  t.ok(cases.length > 5 * (CHOSEN.length + USER_DEFINED.length), `${cases.length} cases`);
  t.same(faultsOf(cases), []);

  t.test('PROJ and GDAL read what magtile writes', async (t) => {
    // A moved meridian makes a system that has no code.
    const meridian = /(?<="(?:central_meridian|longitude_of_center)",)[^\]]+/;
    const moved = (crs) => parseCrs(crs.toWkt().replace(meridian, (value) => Number(value) + 0.25));
    const written = cases
      .filter(({ spelling }) => spelling === 'code')
      .flatMap(({ name, text, points }) => {
        const [crs, places] = [moved(parseCrs(text)), points.map((point) => point.slice(0, 2))];
        return [
          { name, spelling: 'WKT', text: crs.toWkt(), places, crs },
          { name, spelling: 'GeoKeys', keys: encodeGeoKeys(crs), places, crs },
        ];
      });
    const faults = askProj({ written }).flatMap((reply, index) => {
      const { name, spelling, crs } = written[index];
      const found = fault(() => crs, reply) ?? (reply.points.length === 0 && 'no place is on the map');
      return found ? [`${name} as ${spelling}: ${found}`] : [];
    });
    t.same(faults, []);
  });
});
