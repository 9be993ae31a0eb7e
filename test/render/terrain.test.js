import t from 'tap';
import { parseCrs, Scene, WarpFilter } from 'magtile';
import { largestDifference, makeImage, visibleValues } from '../support/pixels.js';
import { layerOf, wholeOf } from '../support/rendering.js';

const HALF_WORLD = 20037508.342789244;
const UTM = { crs: parseCrs('EPSG:32633'), transform: [499000, 10, 0, 6652400, 0, -10] };
const degrees = (rise) => (Math.atan(rise) * 180) / Math.PI;

const dem = (heightAt, georeference = UTM, more = {}) =>
  layerOf(makeImage({ width: 200, height: 200, sampleType: 'float32' }, heightAt, { georeference, ...more }));
const read = (stage, scene = wholeOf(stage)) => stage.read(scene);

/** GDAL's formula, for the rise to the east and to the north, lit from the north-west at 45 degrees. */
const shade = (east, north) => 1 + (254 * (Math.SQRT1_2 + (east - north) / 2)) / Math.hypot(1, east, north);

function assertEven(t, buffer, expected, within, message) {
  const values = visibleValues(buffer);
  t.ok(
    values[0] >= expected - within && values.at(-1) <= expected + within,
    `${message}: ${values[0]} to ${values.at(-1)}, for ${expected}`,
  );
}

/** The layer in Web Mercator, and a scene of it centred on 15 E, 60 N. */
function mercator(layer, zoom, size = 256) {
  const pixel = (2 * HALF_WORLD) / 2 ** 38;
  const georeference = {
    crs: parseCrs('EPSG:3857'),
    transform: [-HALF_WORLD, pixel, 0, HALF_WORLD, 0, -pixel],
  };
  const view = new WarpFilter(layer.native.source, { width: 2 ** 38, height: 2 ** 38, georeference });
  const [x, y] = [195 / 360, (1 - Math.asinh(Math.sqrt(3)) / Math.PI) / 2].map(
    (share) => Math.round(share * 256 * 2 ** zoom) - size / 2,
  );
  return { view, scene: new Scene(x, y, size, size, 2 ** (zoom - 30)) };
}

t.test('a tilted plane shades evenly, to its edges and round its holes', async (t) => {
  const plane = dem((x, y) => (Math.hypot(x - 50, y - 50) < 9 ? NaN : 3 * x + 4 * y));
  const shaded = await read(plane.data('algorithm=hillshade'));
  assertEven(t, shaded, shade(0.3, -0.4), 0.6, 'hillshade');
  t.same([shaded.coverageAt(50, 50), shaded.coverageAt(59, 50), shaded.coverageAt(0, 0)], [0, 255, 255]);
  assertEven(t, await read(plane.data('algorithm=slope')), degrees(0.5), 0.02, 'slope');
  assertEven(t, await read(plane.data('algorithm=slope&exaggeration=2')), 45, 0.02, 'exaggerated');
  assertEven(
    t,
    await read(plane.data('algorithm=hillshade&azimuth=135')),
    shade(-0.3, 0.4),
    0.6,
    'lit from behind',
  );
  assertEven(
    t,
    await read(plane.data('algorithm=hillshade&altitude=90')),
    1 + 254 / Math.hypot(1, 0.5),
    0.6,
    'from above',
  );
});

t.test('it shades the same in Web Mercator at every zoom', async (t) => {
  const plane = dem((x, y) => 3 * x + 4 * y);
  for (const zoom of [10, 12, 13, 14, 16, 19, 24, 30]) {
    const { view, scene } = mercator(plane, zoom, zoom < 14 ? 12 : 64);
    assertEven(
      t,
      await read(await plane.picture('algorithm=hillshade', view), scene),
      shade(0.3, -0.4),
      1.5,
      `zoom ${zoom}`,
    );
  }
});

t.test('slope is in true ground units', async (t) => {
  const slopeOf = async (heightAt, crs, transform, more) =>
    (
      await dem(heightAt, null, { georeference: crs && { crs: parseCrs(crs), transform }, ...more }).valueAt(
        100,
        100,
        'algorithm=slope',
      )
    ).values[0];
  const near = (got, rise, message) => t.ok(Math.abs(got - degrees(rise)) < 0.02, `${message}: ${got}`);
  // At 60 degrees north, a degree is 55,800 m east to west and 111,412 m north to south.
  const lonLat = [15, 1e-4, 0, 60.01, 0, -1e-4];
  near(await slopeOf((x) => 5.58 * x, 'EPSG:4326', lonLat), 1, 'longitude');
  near(await slopeOf((_, y) => 11.1412 * y, 'EPSG:4326', lonLat), 1, 'latitude');
  near(await slopeOf((x) => 5.0126 * x, 'EPSG:3857', [0, 10, 0, 8400738, 0, -10]), 1, 'Mercator');
  const feet = '+proj=tmerc +lon_0=15 +datum=WGS84 +units=us-ft';
  near(await slopeOf((x) => 10 * x, feet, [0, 10, 0, 0, 0, -10]), 1, 'feet');
  near(await slopeOf((x) => 2 * x), 2, 'no georeference');
  near(
    await slopeOf((x) => 20 * x, undefined, undefined, { bandInfo: [{ role: 'gray', scale: 0.1 }] }),
    2,
    'scaled samples',
  );
});

t.test('the light comes from the north-west however the image is stored', async (t) => {
  const stored = {
    'south-up': [[0, 10, 0, 0, 0, 10], (x, y) => 3 * x - 4 * y],
    turned: [[0, 0, 10, 0, 10, 0], (x, y) => 3 * y - 4 * x],
  };
  for (const [name, [transform, heightAt]] of Object.entries(stored)) {
    assertEven(
      t,
      await read(dem(heightAt, { transform }).data('algorithm=hillshade')),
      shade(0.3, -0.4),
      0.6,
      name,
    );
  }
});

t.test('tiles have no edges, and show no facets far past native resolution', async (t) => {
  const hills = dem((x, y) => 40 * Math.sin(x / 5) * Math.cos(y / 7));
  for (const zoom of [12, 14, 18]) {
    const { view, scene } = mercator(hills, zoom, 128);
    const stage = hills.data('algorithm=hillshade', view);
    const whole = await read(stage, scene);
    const part = await read(stage, new Scene(scene.x + 37, scene.y + 61, 40, 40, scene.mag));
    t.equal(
      largestDifference(part, whole.window({ x: 37, y: 61, width: 40, height: 40 })),
      0,
      `zoom ${zoom}`,
    );
  }
  const close = await read(hills.data('algorithm=hillshade'), new Scene(3200, 3200, 256, 256, 32));
  const shifted = (x) => close.window({ x, y: 0, width: 255 });
  t.equal(largestDifference(shifted(0), shifted(1)), 1);
});

t.test('heights are encoded as colours, and gaps as opaque sea level', async (t) => {
  const layer = dem((x) => [2523.265625, -10.5, NaN][x] ?? 0);
  const colours = async (query, x = -1) => {
    const buffer = await read(await layer.picture(query), new Scene(x, 0, 4, 1));
    t.ok(buffer.mask?.every((coverage) => coverage === 255) ?? true, 'opaque');
    return Buffer.from(buffer.packed().data).toString('hex').match(/.{6}/g);
  };
  t.same(await colours('algorithm=terrarium'), ['800000', '89db44', '7ff580', '800000']);
  t.same(
    await colours('algorithm=terrainrgb&colormap=jet'),
    [100000, 125233, 99895, 100000].map((code) => code.toString(16).padStart(6, '0')),
  );
  t.same(await colours('algorithm=terrarium&nodata_height=256', 900), new Array(4).fill('810000'));
});
