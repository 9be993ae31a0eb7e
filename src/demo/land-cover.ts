import { CLASSES, type Color, type Island, VILLAGE } from './island.js';
import { fractal, noise, ramp, scatter } from './noise.js';
import { HEIGHT, sampled, slopeAt, WIDTH } from './terrain.js';

const CROPS: readonly Color[] = [
  0x7c9c48d8, 0xc4b06c8c, 0x5f8a40e8, 0x98785a60, 0xa4ae58c0, 0xd2bf8084, 0x6f9850dc, 0x8aa650d0,
];
const ROAD_HEIGHTS = [5, 13];

/** Metres to the middle of the nearest road. The roads follow contours. */
export function roadDistance({ ground }: Island, at: number): number {
  const rise = Math.min(Math.abs(ground[at] - ROAD_HEIGHTS[0]), Math.abs(ground[at] - ROAD_HEIGHTS[1]));
  const slope = slopeAt(ground, at);
  return slope > 0.3 ? Infinity : rise / (slope + 1e-4);
}

function paintSea(island: Island, at: number, x: number, y: number, patches: number): void {
  const depth = -island.ground[at];
  const ripple = 1 + 0.035 * noise(x / 7 + y / 9, y / 2.2 - x / 6) + 0.06 * patches;
  if (depth < 22) {
    island.paint(at, 0xcfe0bc28);
    island.paint(at, 0x4ccbc00c, ramp(-0.6, 2.2, depth), ripple);
    const reef = ramp(0.08, 0.3, patches * 0.6 + 0.55 * fractal(x / 60, y / 60, 4));
    island.paint(at, 0x1f706e0a, reef * ramp(1, 4, depth) * 0.6);
    island.paint(at, 0x158aa808, ramp(2, 10, depth), ripple);
  }
  island.paint(at, 0x0e548406, ramp(6, 22, depth), ripple);
  island.paint(at, 0x0b355f04, ramp(14, 44, depth), ripple);
  if (depth < 1.2) {
    const breakers = ramp(0.3, 1, Math.sin(depth * 15 + 2.5 * noise(x / 22, y / 22)));
    const foam = breakers * ramp(1.2, 0, depth) * ramp(-0.7, 0.6, noise(x / 3, y / 3) * 0.5 + patches * 2);
    island.paint(at, 0xfafdfcb0, foam * 0.85);
  }
  island.surface[at] = 0;
  island.classes[at] = CLASSES.water;
}

/** Fields lie in bent rows on the low ground. Each is judged at its middle, so that it is whole or absent. */
function paintField(island: Island, at: number, x: number, y: number): void {
  const bend = 26 * noise(x / 310, y / 310);
  const u = 0.87 * x + 0.5 * y + bend;
  const v = 0.87 * y - 0.5 * x + bend + 2000;
  const row = Math.floor(v / 58);
  const length = 55 + 55 * scatter(row, 1);
  const column = Math.floor(u / length);
  const du = (column + 0.5) * length - u;
  const dv = (row + 0.5) * 58 - v;
  const middleX = x + 0.87 * du - 0.5 * dv;
  const middleY = y + 0.5 * du + 0.87 * dv;
  const height = island.ground[Math.round(middleY) * WIDTH + Math.round(middleX)];
  const isInVillage = (middleX - VILLAGE.x) ** 2 + (middleY - VILLAGE.y) ** 2 < 120 ** 2;
  if (!(height > 4 && height < 42) || middleX < 900 || isInVillage || scatter(row, column) < 0.1) return;
  const choice = scatter(column, row);
  const furrows = 1 + 0.045 * Math.sin((choice * 64) & 1 ? u * 1.5 : v * 1.5) + 0.05 * noise(x / 19, y / 19);
  island.paint(at, CROPS[Math.floor(choice * CROPS.length)], 0.92, furrows);
  const toHedge = Math.min(length / 2 - Math.abs(du), 29 - Math.abs(dv));
  const hedge = ramp(2.4, 0.6, toHedge + noise(x / 2.5, y / 2.5));
  island.paint(at, 0x3c5e30d0, hedge);
  island.surface[at] += 0.3 + hedge * 1.6;
  island.classes[at] = CLASSES.crop;
}

function paintLand(island: Island, at: number, x: number, y: number, patches: number): void {
  const height = island.ground[at];
  const slope = slopeAt(island.ground, at);
  const rough = fractal(x / 22, y / 22, 3);
  const grain = 1 + 0.12 * rough + 0.06 * (scatter(x, y) - 0.5);
  island.classes[at] = CLASSES.ground;
  island.paint(at, 0x6c9048c8, 1, grain);
  island.paint(at, 0xa0a060a0, ramp(-0.3, 0.5, height / 400 - patches + rough * 0.3 - 0.1), grain);
  const bare = Math.max(ramp(0.85, 1.35, slope + rough * 0.6), ramp(165, 235, height + rough * 70));
  island.paint(at, 0x9a8f8068, bare, grain + rough * 0.2);
  if (height > 3 && height < 60) paintField(island, at, x, y);
  island.paint(at, 0xeee0b8b4, ramp(2.6, 1.6, height + rough * 1.3 - patches * 2), 0.75 + grain / 4);
  island.paint(at, 0xcfc59c70, ramp(0.4, 0, height));
  const road = ramp(2.8, 1.6, roadDistance(island, at));
  island.paint(at, 0xc9c0ac70, road);
  if (road < 0.5) return;
  island.classes[at] = CLASSES.road;
  island.surface[at] = height;
}

/** Colours the sea, beaches, grass, rock, fields and roads. */
export function coverLand(island: Island): void {
  const patches = sampled(8, (x, y) => fractal(x / 330, y / 330, 4));
  for (let y = 0, at = 0; y < HEIGHT; y++) {
    for (let x = 0; x < WIDTH; x++, at++) {
      if (island.ground[at] < 0) paintSea(island, at, x, y, patches[at]);
      else paintLand(island, at, x, y, patches[at]);
    }
  }
}
