import { parseCrs, WEB_MERCATOR } from '#magtile/geo/crs.js';
import { projector } from '#magtile/geo/projector.js';

export interface Tile {
  readonly z: number;
  readonly x: number;
  readonly y: number;
}

/** Every fixture has its upper left corner here, in UTM zone 10, where its pixels are about those of zoom 18. */
export const EPSG = 32610;
export const ORIGIN = [560_000, 4_150_000] as const;
export const PIXEL = 0.5;

const HALF_WORLD = Math.PI * 6378137;

/** The tiles that lie wholly on a square fixture of this many pixels, zoom by zoom and row by row. */
export function tilesOver(size: number, zooms: readonly number[]): Tile[] {
  const project = projector(parseCrs(`EPSG:${EPSG}`), WEB_MERCATOR);
  const at = (across: number, down: number): readonly number[] =>
    project(ORIGIN[0] + across * size * PIXEL, ORIGIN[1] - down * size * PIXEL);
  const [west, east] = [Math.max(at(0, 0)[0], at(0, 1)[0]), Math.min(at(1, 0)[0], at(1, 1)[0])];
  const [north, south] = [Math.min(at(0, 0)[1], at(1, 0)[1]), Math.max(at(0, 1)[1], at(1, 1)[1])];
  const tiles: Tile[] = [];
  for (const z of zooms) {
    const side = (2 * HALF_WORLD) / 2 ** z;
    for (let y = Math.ceil((HALF_WORLD - north) / side); y + 1 <= (HALF_WORLD - south) / side; y++) {
      for (let x = Math.ceil((west + HALF_WORLD) / side); x + 1 <= (east + HALF_WORLD) / side; x++)
        tiles.push({ z, x, y });
    }
  }
  return tiles;
}

/** A repeatable stream of numbers in [0, 1), by Lehmer's generator. */
export function randomStream(seed = 20261220): () => number {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export function shuffled<Item>(items: readonly Item[]): Item[] {
  const random = randomStream();
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

export function magtilePath(layer: string, { z, x, y }: Tile, suffix: string): string {
  return `/tiles/${layer}/${z}/${x}/${y}${suffix}`;
}
