import type { Bounds, Point } from '../geo/bounds.js';
import { WGS84 } from '../geo/crs.js';
import type { Grid } from '../geo/georeference.js';
import { applyTransform, pixelSize } from '../geo/geotransform.js';
import { projector, transformBounds } from '../geo/projector.js';
import { groundBoundsOf, transformOf } from '../raster/resampling/placement.js';
import { nativeSet, type TileMatrixSet } from './tile-matrix-set.js';

export interface ZoomRange {
  /** The image is about one tile wide. */
  readonly minZoom: number;
  /** The first zoom that shows all its detail. */
  readonly maxZoom: number;
}

/** Undefined for an image that is not on Earth. West exceeds east across the antimeridian. */
export function wgs84BoundsOf(image: Grid): Bounds | undefined {
  const crs = image.georeference?.crs;
  return crs?.onEarth ? transformBounds(groundBoundsOf(image), crs, WGS84) : undefined;
}

/** For documents whose boxes may not cross the antimeridian. */
export function withoutCrossing(bounds: Bounds): Bounds {
  return bounds[0] > bounds[2] ? [-180, bounds[1], 180, bounds[3]] : bounds;
}

const PROBES = [0.2, 0.4, 0.6, 0.8];
/** A zoom that is this close to the image's resolution, in zooms, shows all its detail. */
const NEAR_ENOUGH = 0.05;

export function zoomRange(image: Grid, set: TileMatrixSet): ZoomRange {
  const [from, to] = [image.georeference?.crs, set.grid.georeference?.crs];
  if (set.id === 'Native' || !from || !to) return { minZoom: 0, maxZoom: set.topZoom };
  const project = projector(from, to);
  const at = (x: number, y: number): Point => project(...applyTransform(transformOf(image), x, y));
  // The median of several places is safe from seams, poles and ground that is not there.
  const sizes = PROBES.flatMap((across) =>
    PROBES.map((down) => {
      const [x, y] = [image.width * across, image.height * down];
      const [here, right, below] = [at(x, y), at(x + 0.01, y), at(x, y + 0.01)];
      return (
        100 * Math.min(...[right, below].map((there) => Math.hypot(there[0] - here[0], there[1] - here[1])))
      );
    }),
  )
    .filter((size) => size > 0)
    .sort((a, b) => a - b);
  const [finest] = pixelSize(transformOf(set.grid));
  const exact = sizes.length > 0 ? set.topZoom - Math.log2(sizes[sizes.length >> 1] / finest) : 0;
  const maxZoom = Math.min(set.maxZoom, Math.max(0, Math.ceil(exact - NEAR_ENOUGH)));
  return { minZoom: Math.max(0, maxZoom - nativeSet(image).topZoom - 1), maxZoom };
}
