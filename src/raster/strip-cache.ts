import { LoadingCache } from '../io/loading-cache.js';
import type { SceneBuffer } from './scene-buffer.js';

export interface CachedBlock {
  readonly pixels: SceneBuffer;
  /** False when no pixel is invalid by the image's own nodata or alpha, which spares reads the mask work. */
  readonly hasGaps: boolean;
}

export const DEFAULT_STRIP_CACHE_MB = 128;

/** Decoded strips and tiles, shared by all readers. */
export class StripCache extends LoadingCache<CachedBlock> {
  constructor(maxBytes: number = DEFAULT_STRIP_CACHE_MB * 2 ** 20) {
    super(maxBytes, ({ pixels }) => pixels.data.buffer.byteLength + (pixels.mask?.length ?? 0));
  }
}

/** For readers that are opened without a cache of their own. */
export const sharedStripCache = new StripCache();
