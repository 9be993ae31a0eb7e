import type { Crs } from './crs.js';
import type { GeoTransform } from './geotransform.js';

/** Where an image's pixels lie. */
export interface Georeference {
  readonly transform: GeoTransform;
  readonly crs?: Crs;
  /** Why there is no `crs`, where the source names one that is not understood. */
  readonly crsError?: string;
}

/** A rectangle of pixels, perhaps placed on the ground. */
export interface Grid {
  readonly width: number;
  readonly height: number;
  readonly georeference?: Georeference;
}
