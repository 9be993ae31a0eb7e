import { InvalidArgumentError, NotFoundError } from '../errors.js';
import type { Bounds } from '../geo/bounds.js';
import { type Crs, WEB_MERCATOR, WGS84 } from '../geo/crs.js';
import type { Grid } from '../geo/georeference.js';
import { sizeAtMag } from '../raster/description.js';
import { type ImageStage, MAX_MAGNIFICATION } from '../raster/image-stage.js';
import { Navigator } from '../raster/navigator.js';
import type { Size } from '../raster/rect.js';
import type { Scene } from '../raster/scene.js';

export const TILE_SIZE = 256;
export const SET_IDS = ['WebMercatorQuad', 'WorldCRS84Quad', 'Native'] as const;
export type SetId = (typeof SET_IDS)[number];
export type WorldSetId = Exclude<SetId, 'Native'>;

export interface TileMatrixSet {
  readonly id: SetId;
  /** The pixels of `topZoom`. A tile is a scene of this grid at mag 2^(zoom - topZoom). */
  readonly grid: Grid;
  readonly topZoom: number;
  readonly maxZoom: number;
}

export interface TileAddress {
  readonly z: number;
  readonly x: number;
  readonly y: number;
  /** 2 for the same ground in twice the pixels. */
  readonly scale: number;
}

const WORLD_ZOOMS = 30;
const HALF_EQUATOR = Math.PI * 6378137;

function worldSet(id: WorldSetId, crs: Crs, [west, south, east, north]: Bounds): TileMatrixSet {
  const height = TILE_SIZE * 2 ** WORLD_ZOOMS;
  const pixel = (north - south) / height;
  const transform = [west, pixel, 0, north, 0, -pixel] as const;
  const grid = { width: Math.round((east - west) / pixel), height, georeference: { crs, transform } };
  return { id, grid, topZoom: WORLD_ZOOMS, maxZoom: WORLD_ZOOMS };
}

export const WORLD_SETS: Readonly<Record<WorldSetId, TileMatrixSet>> = {
  WebMercatorQuad: worldSet('WebMercatorQuad', WEB_MERCATOR, [
    -HALF_EQUATOR,
    -HALF_EQUATOR,
    HALF_EQUATOR,
    HALF_EQUATOR,
  ]),
  WorldCRS84Quad: worldSet('WorldCRS84Quad', WGS84, [-180, -90, 180, 90]),
};

/** An image's own pixels, with zoom 0 the first at which it fits one tile. */
export function nativeSet(grid: Grid): TileMatrixSet {
  const topZoom = Math.max(0, Math.ceil(Math.log2(Math.max(grid.width, grid.height) / TILE_SIZE)));
  return { id: 'Native', grid, topZoom, maxZoom: topZoom + Math.log2(MAX_MAGNIFICATION) };
}

export function parseSetId(text: string): SetId {
  const id =
    SET_IDS.find((each) => each === text) ??
    SET_IDS.find((each) => each.toLowerCase() === text.toLowerCase());
  if (id) return id;
  throw new InvalidArgumentError(`The tile matrix set must be one of ${SET_IDS.join(', ')}; got "${text}".`);
}

/** The columns and rows of tiles at a zoom. */
export function matrixSize({ grid, topZoom }: TileMatrixSet, zoom: number): Size {
  return sizeAtMag(grid, 2 ** (zoom - topZoom) / TILE_SIZE);
}

/** The scene of a tile, on a stage in the set's grid. A tile that passes the image's edge is padded. */
export function tileScene(view: ImageStage, set: TileMatrixSet, { z, x, y, scale }: TileAddress): Scene {
  const mag = 2 ** (z - set.topZoom) * scale;
  if (z < 0 || z > set.maxZoom || !view.supportsMag(mag)) {
    const last = set.id === 'Native' ? set.maxZoom - Math.log2(scale) : set.maxZoom;
    throw new NotFoundError(`There is no zoom z=${z} in ${set.id}; its zooms are 0 to ${last}.`);
  }
  const { width, height } = matrixSize(set, z);
  if (x < 0 || y < 0 || x >= width || y >= height) {
    throw new NotFoundError(
      `There is no tile x=${x}, y=${y} at zoom ${z} of ${set.id}; x is 0 to ${width - 1} and y is 0 to ${height - 1}.`,
    );
  }
  const size = TILE_SIZE * scale;
  return new Navigator(view).setWindow(
    { upperLeft: [x * size, y * size], size: [size, size] },
    { mag, edge: 'lax' },
  ).scene;
}
