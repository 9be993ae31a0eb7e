import type { Bounds } from '../geo/bounds.js';
import { withoutCrossing, type ZoomRange } from './extent.js';
import type { SetId } from './tile-matrix-set.js';

export interface TileJsonLayer extends ZoomRange {
  readonly name: string;
  readonly attribution?: string;
  readonly set: SetId;
  readonly template: string;
  readonly tileSize: number;
  readonly wgs84Bounds?: Bounds;
  /** The `algorithm` parameter, which tells MapLibre how heights are encoded. */
  readonly algorithm?: string;
}

const MERCATOR_LIMIT = 85.0511287798066;
const ENCODINGS: Readonly<Record<string, string>> = { terrarium: 'terrarium', terrainrgb: 'mapbox' };

/** Cut to the latitudes of WebMercatorQuad. */
export function withinMercator([west, south, east, north]: Bounds): Bounds {
  const cut = (latitude: number): number => Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, latitude));
  return [west, cut(south), east, cut(north)];
}

function placeOf({ wgs84Bounds, set, minZoom, maxZoom }: TileJsonLayer): object {
  if (!wgs84Bounds || set === 'Native') return {};
  const [west, south, east, north] = set === 'WebMercatorQuad' ? withinMercator(wgs84Bounds) : wgs84Bounds;
  const middle = (west + east + (west > east ? 360 : 0)) / 2;
  return {
    bounds: withoutCrossing([west, south, east, north]),
    center: [middle > 180 ? middle - 360 : middle, (south + north) / 2, Math.min(maxZoom, minZoom + 1)],
  };
}

/** A TileJSON 3.0.0 document. */
export function tileJson(layer: TileJsonLayer): object {
  return {
    tilejson: '3.0.0',
    name: layer.name,
    attribution: layer.attribution,
    scheme: 'xyz',
    tiles: [layer.template],
    // Clients draw nothing below minzoom, and every zoom is served.
    minzoom: 0,
    maxzoom: layer.maxZoom,
    ...placeOf(layer),
    tileSize: layer.tileSize,
    encoding: ENCODINGS[layer.algorithm ?? ''],
    // The schema asks for this even of raster tiles.
    vector_layers: [],
  };
}
