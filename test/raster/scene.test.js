import t from 'tap';
import { InvalidArgumentError, MultiResFilter, Navigator, parseCrs, Scene } from 'magtile';
import { makeImage } from '../support/pixels.js';

const georeference = { transform: [1000, 0.1, 0, 5000, 0, -0.1] };
const plain = makeImage({ width: 500, height: 300 }, () => 0, { georeference });
const image = new MultiResFilter(plain);
const numbers = ({ x, y, width, height, mag }) => [x, y, width, height, mag];
const windowOf = (window, options, on = image) => numbers(new Navigator(on).setWindow(window, options).scene);

t.test('a scene gives its points exactly and as whole pixels', async (t) => {
  const scene = new Scene(10.5, -2.5, 100, 50.25, 2);
  t.same(scene.upperLeft, { x: 10.5, y: -2.5, column: 11, row: -2 }, 'halves round up');
  t.same(scene.upperRight, { x: 109.5, y: -2.5, column: 110, row: -2 });
  t.same(scene.lowerLeft, { x: 10.5, y: 46.75, column: 11, row: 47 });
  t.same(scene.lowerRight, { x: 109.5, y: 46.75, column: 110, row: 47 });
  t.same(scene.center, { x: 60.5, y: 22.625, column: 61, row: 23 });
  t.same(scene.rect, { x: 11, y: -2, width: 100, height: 50 });
  t.ok(Scene.fromRect(scene.rect, 2).equals(new Scene(11, -2, 100, 50, 2)));
  t.notOk(scene.equals(new Scene(10.5, -2.5, 100, 50.25, 1)));
  t.same(numbers(scene.clip({ width: 50, height: 500 })), [10.5, 0, 39.5, 47.75, 2]);
  t.throws(() => (scene.x = 0), TypeError);
  for (const bad of [
    [NaN, 0, 1, 1],
    [0, 0, -1, 1],
    [0, 0, 1, 1, 0],
    [0, 0, Infinity, 1],
  ]) {
    t.throws(() => new Scene(...bad), InvalidArgumentError);
  }
});

t.test('(256,256) at 1, (512,512) at 2 and (128,128) at 0.5 are one spot', async (t) => {
  for (const mag of [1, 2, 0.5]) {
    const { transform } = new Navigator(image, new Scene(256 * mag, 256 * mag, 100, 100, mag)).georeference;
    t.same(
      transform.map((value) => Number(value.toFixed(9))),
      [1025.6, 0.1 / mag, 0, 4974.4, 0, -0.1 / mag],
    );
  }
});

t.test('a navigator moves and zooms', async (t) => {
  const navigator = new Navigator(image);
  t.same(numbers(navigator.scene), [0, 0, 500, 300, 1]);
  t.ok(navigator.isValid);
  navigator.setScene(new Scene(10, 20, 100, 50));
  t.same(numbers(navigator.moveBy(5, -5).scene), [15, 15, 100, 50, 1]);
  t.same(numbers(navigator.moveTo(40, 30).zoomBy(2).scene), [40, 30, 100, 50, 2]);
  t.same(numbers(navigator.zoomTo(1).zoomAboutCenter(2).scene), [130, 85, 100, 50, 2]);
  t.same(numbers(navigator.moveTo(0.5, 1.4).round().scene), [1, 1, 100, 50, 2]);
  t.same(numbers(navigator.setIcon().scene), [0, 0, 63, 38, 0.125]);
  t.same(numbers(navigator.setFull().scene), [0, 0, 500, 300, 1]);
});

t.test('a scene past the edge is kept, refused or cut', async (t) => {
  const start = new Scene(0, 0, 100, 100);
  t.notOk(new Navigator(image, start).moveTo(450, 0, 'lax').isValid);
  t.same(numbers(new Navigator(image, start).moveTo(450, -10, 'clip').scene), [450, 0, 50, 90, 1]);
  t.notOk(new Navigator(image, start).moveTo(900, 0, 'clip').isValid);
  const navigator = new Navigator(plain, start);
  t.throws(() => navigator.moveTo(401, 0, 'strict'), /500 x 300/);
  t.throws(() => navigator.zoomTo(2, 'strict'), /mag 2/);
  t.throws(() => navigator.zoomTo(2, 'clip'), /mag 2/);
  t.throws(() => navigator.moveBy(1, 1, 'loose'), /lax, strict, clip/);
  t.equal(navigator.scene, start, 'a refusal changes nothing');
  t.ok(navigator.moveTo(400, 200, 'strict').isValid);
  t.notOk(navigator.zoomTo(2).isValid);
});

t.test('clipping says whether anything is left', async (t) => {
  const navigator = new Navigator(image, new Scene(200, 100, 100, 100, 0.5));
  t.ok(navigator.clipToImage());
  t.same(numbers(navigator.scene), [200, 100, 50, 50, 0.5]);
  t.ok(navigator.clipToScene(new Scene(420, 0, 40, 220)));
  t.same(numbers(navigator.scene), [210, 100, 20, 10, 0.5]);
  t.notOk(navigator.clipToScene(new Scene(0, 0, 10, 10)));
  t.notOk(new Navigator(image, new Scene(500, 0, 5, 5)).clipToImage());
});

t.test('the best fit is among the levels, and never enlarges', async (t) => {
  t.same(numbers(new Navigator(image).bestFit(256, 256)), [0, 0, 250, 150, 0.5]);
  t.same(numbers(new Navigator(image).bestFit(1000, 149)), [0, 0, 125, 75, 0.25]);
  t.equal(new Navigator(image).bestFit(4000, 4000).mag, 1);
  t.throws(() => new Navigator(plain).bestFit(256, 256), /smallest level is 500 x 300/);
});

t.test('windows in pixels and on the ground', async (t) => {
  const expected = [30, 70, 200, 100, 1];
  t.same(windowOf({ upperLeft: [30, 70], size: [200, 100] }), expected);
  t.same(windowOf({ upperLeft: [30, 70], lowerRight: [229, 169] }), expected);
  t.same(windowOf({ center: [130, 120], size: [200, 100] }), expected);
  const geo = { units: 'geo' };
  t.same(windowOf({ upperLeft: [1003, 4993], size: [20, 10] }, geo), expected);
  t.same(windowOf({ upperLeft: [1003, 4993], lowerRight: [1023, 4983] }, geo), expected);
  t.same(windowOf({ center: [1013, 4988], size: [20, 10] }, { ...geo, mag: 0.5 }), [15, 35, 100, 50, 0.5]);
  t.same(
    windowOf({ upperLeft: [1000, 5000], size: [50, 30] }, { ...geo, edge: 'strict' }),
    [0, 0, 500, 300, 1],
  );
  t.throws(() => windowOf({ upperLeft: [5, 5], lowerRight: [4, 9] }), /\(lr\) 4,9 is left of or above/);
  t.throws(() => windowOf({ upperLeft: [1003, 4983], lowerRight: [1023, 4993] }, geo), /left of or above/);

  const placed = (transform, crs) =>
    makeImage({ width: 360, height: 180 }, () => 0, { georeference: transform && { transform, crs } });
  const box = { upperLeft: [170, 20], lowerRight: [-170, 10] };
  t.same(
    windowOf(box, geo, placed([0, 1, 0, 90, 0, -1], parseCrs('EPSG:4326'))),
    [170, 70, 20, 10, 1],
    'the antimeridian',
  );
  t.same(
    windowOf({ upperLeft: [5, 20], size: [10, 8] }, geo, placed([0, 1, 0, 0, 0, 1])),
    [5, 12, 10, 8, 1],
    'south-up',
  );
  t.throws(() => windowOf(box, geo, placed()), /no georeference/);
});
