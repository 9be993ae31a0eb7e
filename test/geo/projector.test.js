import fc from 'fast-check';
import t from 'tap';
import { parseCrs, WEB_MERCATOR, WGS84 } from '#magtile/geo/crs.js';
import { projector, transformBounds } from '#magtile/geo/projector.js';
import { seeded } from '../support/random.js';

const CONIC = '+proj=lcc +lat_1=30 +lat_2=60 +lat_0=40 +lon_0=10';

/** A system, a place on WGS 84, and where PROJ 9.1 puts it without grids. */
const PLACED = [
  ['EPSG:32618', -74, 40.7, 584482.352, 4505935.869],
  ['EPSG:26711', -117.6, 33.9, 444605.537, 3751033.898],
  ['EPSG:26706', -147.7, 64.8, 466860.158, 7186203.107],
  ['EPSG:27700', -0.1, 51.5, 531979.293, 179606.909],
  ['EPSG:2056', 7.44, 46.95, 2600104.109, 1199879.628],
  ['EPSG:21897', -74.1, 4.6, 997504.281, 1000420.233],
  ['EPSG:3003', 9.19, 45.46, 1514882.592, 5034090.199],
  ['EPSG:23030', -3.7, 40.4, 440707.182, 4472597.435],
  ['EPSG:2263', -74, 40.7, 984250.0, 194305.339],
  ['EPSG:3031', 166.7, -77.8, 306055.514, -1294705.937],
  ['EPSG:2065', 14.4, 50.1, 1041424.275, 744125.863],
  ['EPSG:2053', 28, -26.2, 99950.696, 2899377.6],
  ['EPSG:3857', -74, 40.7, -8237642.319, 4968191.93],
  ['ESRI:54052', -70, -50, -7439802.634, -5536683.825],
  ['ESRI:54009', 100, 60, 6485639.305, 6876758.993],
  ['+proj=geos +h=35786023 +lon_0=-75 +sweep=x +ellps=GRS80', -100, 40, -1947935.149, 3852931.246],
  [`${CONIC} +datum=WGS84 +a=6370000 +b=6370000`, 14, 52, 265953.221, 1297341.592],
  [`${CONIC} +datum=WGS84 +R=6370000`, 14, 52, 265953.221, 1297341.592],
  [`${CONIC} +datum=WGS84 +a=6370000`, 14, 52, 266530.234, 1295551.249],
  [`${CONIC} +datum=WGS84 +rf=200`, 14, 52, 267155.193, 1296316.455],
  [`${CONIC} +datum=WGS84 +ellps=intl`, 14, 52, 266870.698, 1297206.179],
  [`${CONIC} +a=6370000 +b=6360000 +rf=200`, 14, 52, 266814.366, 1294662.661],
  [`${CONIC} +ellps=WGS84 +units=km +to_meter=2`, 14, 52, 266.870698, 1297.206179],
  [`${CONIC} +k_0=0.8 +k=0.9`, 14, 52, 213496.559, 1037764.943],
  [`${CONIC} +axis=neu`, 14, 52, 266870.698, 1297206.179],
  ['+proj=tmerc +czech', 14, 52, 959095.997, 5856496.474],
  ['EPSG:27572', 2.35, 48.85, 600990.892, 2427961.512],
  ['EPSG:4807', 2.35, 48.85, 0.0149931, 54.27785471],
  ['EPSG:31468', 11.57, 48.14, 4468105.752, 5333641.64],
];

const GOES = parseCrs('+proj=geos +h=35786023 +lon_0=-75 +sweep=x +ellps=GRS80');
const HALF_WORLD = Math.PI * 6378137;

function near(t, got, wanted, tolerance, label) {
  const isNear = got?.every((value, index) => Math.abs(value - wanted[index]) <= tolerance);
  t.ok(isNear, label, { got, wanted });
}

t.test('places land where PROJ puts them, and come back', async (t) => {
  for (const [text, lon, lat, x, y] of PLACED) {
    const crs = parseCrs(text);
    near(t, projector(WGS84, crs)(lon, lat), [x, y], 0.02 / crs.metresPerUnit, text);
    near(t, projector(crs, WGS84)(x, y), [lon, lat], 2e-7, `${text} back`);
  }
});

t.test('a point that is off a map has no coordinates', async (t) => {
  const unseen = [
    [GOES.id, 105, 0],
    ['+proj=geos +h=35786023 +R=6371000', 120, 10],
    ['+proj=ortho +lat_0=40 +R=6371000', 170, -30],
    ['+proj=gnom +lat_0=90', 0, -10],
    ['EPSG:32631', 100, 0],
    ['EPSG:32631', -177, 5],
    ['EPSG:3857', 0, 4000],
    ['ESRI:54009', NaN, 0],
    ['+proj=eqc +R=3396190', 0, 0],
    ['LOCAL_CS["site"]', 0, 0],
  ];
  for (const [text, lon, lat] of unseen)
    t.strictSame(projector(WGS84, parseCrs(text))(lon, lat), [NaN, NaN], text);
  const blank = [
    [GOES.id, 5e6, 5e6],
    ['+proj=ortho +R=6371000', 5e6, 5e6],
    ['ESRI:54008', 15e6, 8e6],
    ['ESRI:54009', 17e6, 8e6],
    ['ESRI:54052', -4.4e6, 6e6],
    ['ESRI:54030', 0, 9e6],
    ['EPSG:5070', 0, 2e7],
    ['EPSG:32631', 5e5, 4.5e7],
  ];
  for (const [text, x, y] of blank) t.strictSame(projector(parseCrs(text), WGS84)(x, y), [NaN, NaN], text);
});

t.test('the edges of the world', async (t) => {
  const toMercator = projector(WGS84, WEB_MERCATOR);
  near(t, toMercator(180, 0), [HALF_WORLD, 0], 1e-6, 'east');
  near(t, toMercator(-180, 0), [-HALF_WORLD, 0], 1e-6, 'west');
  near(t, toMercator(270, 0), [-HALF_WORLD / 2, 0], 1e-6, 'past 180');
  near(t, projector(WEB_MERCATOR, WGS84)(HALF_WORLD * 1.5, 0), [-90, 0], 1e-9, 'past the east edge');
  t.ok(toMercator(0, 90)[1] > HALF_WORLD && Number.isFinite(toMercator(0, 90)[1]), 'the pole is finite');
  near(
    t,
    projector(WGS84, parseCrs('ESRI:54009'))(50, 90),
    [0, 6378137 * Math.SQRT2],
    1e-6,
    "Mollweide's pole",
  );
  t.strictSame(projector(WGS84, parseCrs('CRS84'))(200, 10), [200, 10], 'the same system changes nothing');
});

t.test('boxes with known answers', async (t) => {
  const lonLat = (bounds, text) => transformBounds(bounds, parseCrs(text), WGS84);
  const square = [-HALF_WORLD, -HALF_WORLD, HALF_WORLD, HALF_WORLD];
  const edge = (Math.atan(Math.sinh(Math.PI)) * 180) / Math.PI;
  near(t, lonLat(square, '3857'), [-180, -edge, 180, edge], 1e-9, 'Web Mercator');
  near(t, lonLat([0, 0, HALF_WORLD, HALF_WORLD], '3857'), [0, 0, 180, edge], 1e-9, 'up to the antimeridian');
  near(t, lonLat([172, -5, 188, 5], '4326'), [172, -5, -172, 5], 1e-9, 'across it');
  near(t, lonLat([172, -5, -172, 5], '4326'), [172, -5, -172, 5], 1e-9, 'given with west > east');
  near(t, lonLat([180, 0, 200, 5], '4326'), [-180, 0, -160, 5], 1e-9, 'from it');
  near(t, lonLat([-0.25, -90.25, 359.75, 90.25], '4326'), [-180, -90, 180, 90], 0, '0 to 360');
  near(t, lonLat([-21e6, -11e6, 21e6, 11e6], 'ESRI:54008'), [-180, -90, 180, 90], 0, 'around a world map');
  // The horizon of a satellite lies acos(radius / distance) from the point under it.
  const horizon = (Math.acos(6378137 / (6378137 + 35786023)) * 180) / Math.PI;
  const disc = transformBounds([-6e6, -6e6, 6e6, 6e6], GOES, WGS84);
  near(t, disc, [-75 - horizon, -horizon, -75 + horizon, horizon], 0.25, 'a disc');
  const [west, south, east] = lonLat([-1e5, -2e5, 3e5, 1e5], '3031');
  t.strictSame([west, south, east], [-180, -90, 180], 'around a pole');
  const across = transformBounds([172, 0, 188, edge], WGS84, WEB_MERCATOR);
  near(t, across, [-HALF_WORLD, 0, HALF_WORLD, HALF_WORLD], 1, 'both sides of a projected map');
  t.equal(transformBounds([5e6, 5e6, 6e6, 6e6], GOES, WGS84), undefined, 'space');
  t.equal(transformBounds([0, 0, NaN, 1], WGS84, WEB_MERCATOR), undefined, 'not a box');
});

t.test('a transformed box holds every point of the box', async (t) => {
  const codes = ['4326', '3857', '32660', '3413', '5070', '3035', '27700', 'ESRI:54008', 'ESRI:54052'];
  const system = fc.constantFrom(GOES, ...codes.map(parseCrs));
  const share = fc.integer({ min: 0, max: 1000 }).map((n) => n / 1000);
  const shares = fc.array(fc.tuple(share, share), { minLength: 40, maxLength: 40 });
  let checked = 0;
  const holds = (from, to, [[u, v], [width, height], ...inside]) => {
    const [x, y] = projector(WGS84, from)(360 * u - 180, 180 * v - 90);
    const [dx, dy] = [width, height].map((side) => 10 ** (3 + 4 * side) / from.metresPerUnit);
    const box = transformBounds([x - dx, y - dy, x + dx, y + dy], from, to);
    const slack = 1 / to.metresPerUnit;
    return inside.every(([i, j]) => {
      const place = [x + dx * (2 * i - 1), y + dy * (2 * j - 1)];
      const [px, py] = projector(from, to)(...place);
      if (Number.isNaN(px + py) || (from.isGeographic && Math.abs(place[1]) > 90)) return true;
      checked++;
      const east = box[2] < box[0] ? box[2] + 360 : box[2];
      const xs = to.isGeographic ? [px, px + 360, px - 360] : [px];
      return (
        xs.some((at) => at >= box[0] - slack && at <= east + slack) &&
        py >= box[1] - slack &&
        py <= box[3] + slack
      );
    });
  };
  fc.assert(fc.property(system, system, shares, holds), seeded(100));
  t.ok(checked > 1500, `${checked} points`);
});
