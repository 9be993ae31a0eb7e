import { LoadingCache } from '../io/loading-cache.js';
import { recycle } from '../io/memory-pool.js';
import type { SceneBuffer } from './scene-buffer.js';

export interface CachedBlock {
  readonly pixels: SceneBuffer;
  /** False when no pixel is invalid by the image's own nodata or alpha, which spares reads the mask work. */
  readonly hasGaps: boolean;
}

export const DEFAULT_STRIP_CACHE_MB = 64;

/** Reads copy from a block within the turn in which they get it, so after that turn nothing refers to it. */
function release({ pixels: { data } }: CachedBlock): void {
  // A block that is a small part of its memory shares it with others.
  if (data.byteLength * 2 > data.buffer.byteLength) setImmediate(recycle, data);
}

/** Decoded strips and tiles, shared by all readers. */
export class StripCache extends LoadingCache<CachedBlock> {
  constructor(maxBytes: number = DEFAULT_STRIP_CACHE_MB * 2 ** 20) {
    super(maxBytes, ({ pixels }) => pixels.data.buffer.byteLength + (pixels.mask?.length ?? 0), release);
  }
}

/** For readers that are opened without a cache of their own. */
export const sharedStripCache = new StripCache();
