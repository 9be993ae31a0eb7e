import { fractal, mix, ramp } from './noise.js';

/** The island's grids have this many cells, of one metre each. */
export const WIDTH = 2304;
export const HEIGHT = 1728;

type Mound = readonly [x: number, y: number, radius: number, height: number];

const COAST: readonly Mound[] = [
  [860, 680, 520, 1.15],
  [1450, 850, 420, 0.85],
  [1720, 1130, 210, 0.5],
  [700, 1130, 230, 0.55],
  [1170, 1220, 190, -0.42],
  [1900, 430, 125, 0.72],
  [1130, 1470, 95, 0.62],
];
const HILLS: readonly Mound[] = [
  [800, 610, 300, 250],
  [1170, 560, 200, 100],
  [660, 1080, 150, 75],
  [1900, 430, 90, 70],
];

function heaped(mounds: readonly Mound[], x: number, y: number): number {
  let sum = 0;
  for (const mound of mounds) {
    const distance = ((x - mound[0]) ** 2 + (y - mound[1]) ** 2) / mound[2] ** 2;
    if (distance < 12) sum += mound[3] * Math.exp(-distance);
  }
  return sum;
}

function heightAt(x: number, y: number): number {
  const u = x + 130 * fractal(x / 700, y / 700, 3);
  const v = y + 130 * fractal(x / 700 + 40, y / 700, 3);
  const mass = heaped(COAST, u, v);
  const inland = mass - 0.42 + 0.3 * ramp(0, 0.3, mass) * fractal(x / 420 + 9, y / 420, 6);
  if (inland < 0) return inland * 34 - 26 * ramp(-0.16, -0.42, inland);
  const hills = heaped(HILLS, u, v) * ramp(0, 0.3, inland);
  return inland * 34 + hills * (0.72 + 0.5 * fractal(u / 480, v / 480 + 3, 6, true));
}

/** A smooth function in every cell, at a fraction of the cost: it is asked only every `step` cells. */
export function sampled(step: number, valueAt: (x: number, y: number) => number): Float32Array {
  const columns = WIDTH / step + 1;
  const nodes = new Float32Array(columns * (HEIGHT / step + 1));
  for (let at = 0; at < nodes.length; at++)
    nodes[at] = valueAt((at % columns) * step, Math.floor(at / columns) * step);
  const cells = new Float32Array(WIDTH * HEIGHT);
  for (let y = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++) {
      const at = Math.floor(y / step) * columns + Math.floor(x / step);
      const across = (x % step) / step;
      const upper = mix(nodes[at], nodes[at + 1], across);
      const lower = mix(nodes[at + columns], nodes[at + columns + 1], across);
      cells[y * WIDTH + x] = mix(upper, lower, (y % step) / step);
    }
  }
  return cells;
}

/** Metres above the sea, and below it for the sea bed. */
export function makeGround(): Float32Array {
  return sampled(3, heightAt);
}

/** Rise over run, at a cell that is not on the grid's edge. */
export function slopeAt(heights: Float32Array, at: number): number {
  const east = heights[at + 1] - heights[at - 1];
  const south = heights[at + WIDTH] - heights[at - WIDTH];
  return Math.sqrt(east * east + south * south) / 2;
}
