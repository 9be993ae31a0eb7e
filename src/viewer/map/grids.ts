import { boundingExtent, type Extent, getWidth } from 'ol/extent.js';
import { get as projectionNamed, Projection, transform, transformExtent } from 'ol/proj.js';
import TileGrid from 'ol/tilegrid/TileGrid.js';
import type { GridId, Layer } from '../layer.js';

/** A layer in one of the server's tile matrix sets. In Native, x is the column and y is minus the row. */
export interface Grid {
  readonly projection: Projection;
  readonly tileGrid: TileGrid;
  /** Of the layer. Across the antimeridian it runs on past 180 degrees. */
  readonly extent: Extent;
  /** The size of a pixel that shows all the layer's detail. */
  readonly resolution: number;
  /** The CRS of what `toGround` gives. Undefined for the layer's own. */
  readonly groundCrs?: string;
  toGround(coordinate: number[]): number[];
}

const TILE_SIZE = 256;
const LAST_WORLD_ZOOM = 30;
/** The server magnifies at most 512 times, and a tile for a fine screen takes twice that of its zoom. */
const ZOOMS_PAST_DETAIL = 8;
const MERCATOR_LIMIT = 85.0511;
const WGS84 = 'EPSG:4326';

/** Mercator has no poles, so a layer around one is shown in its own grid. */
export function bestGrid({ wgs84Bounds }: Layer): GridId {
  if (!wgs84Bounds) return 'Native';
  const [, south, , north] = wgs84Bounds;
  const isPolar = (north > MERCATOR_LIMIT && south > 0) || (south < -MERCATOR_LIMIT && north < 0);
  return isPolar ? 'Native' : 'WebMercatorQuad';
}

export function wrappedLongitude(longitude: number): number {
  return Math.abs(longitude) <= 180 ? longitude : longitude - 360 * Math.round(longitude / 360);
}

export function circlesEarth({ projection, extent }: Grid): boolean {
  return projection.isGlobal() && getWidth(extent) > 0.99 * getWidth(projection.getExtent());
}

function tileGridOf(extent: Extent, coarsest: number, lastZoom: number): TileGrid {
  const resolutions = Array.from({ length: lastZoom + 1 }, (_, zoom) => coarsest / 2 ** zoom);
  return new TileGrid({ extent, resolutions, tileSize: TILE_SIZE });
}

function nativeGrid({ width, height, nativeZoom, transform: t = [0, 1, 0, 0, 0, 1] }: Layer): Grid {
  const extent = [0, -height, width, 0];
  return {
    projection: new Projection({ code: 'native', units: 'pixels', extent }),
    tileGrid: tileGridOf(extent, 2 ** nativeZoom, nativeZoom + ZOOMS_PAST_DETAIL),
    extent,
    resolution: 1,
    toGround: ([x, y]) => [t[0] + x * t[1] - y * t[2], t[3] + x * t[4] - y * t[5]],
  };
}

export function gridOf(layer: Layer, id: GridId): Grid {
  if (id === 'Native' || !layer.wgs84Bounds) return nativeGrid(layer);
  const projection = projectionNamed(id === 'WebMercatorQuad' ? 'EPSG:3857' : WGS84) as Projection;
  const world = projection.getExtent();
  const limit = id === 'WebMercatorQuad' ? MERCATOR_LIMIT : 90;
  const [west, , east] = layer.wgs84Bounds;
  const [, south, , north] = layer.wgs84Bounds.map((value) => Math.max(-limit, Math.min(limit, value)));
  return {
    projection,
    tileGrid: tileGridOf(world, (world[3] - world[1]) / TILE_SIZE, LAST_WORLD_ZOOM),
    extent: transformExtent([west, south, east < west ? east + 360 : east, north], WGS84, projection),
    resolution: (world[2] - world[0]) / TILE_SIZE / 2 ** layer.maxZoom,
    groundCrs: WGS84,
    toGround: (coordinate) => transform(coordinate, projection, WGS84),
  };
}

export function groundBounds(grid: Grid, [left, bottom, right, top]: Extent): Extent {
  return boundingExtent([left, right].flatMap((x) => [bottom, top].map((y) => grid.toGround([x, y]))));
}
