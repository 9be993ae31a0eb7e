import { SourceChangedError } from '../../errors.js';
import { StripCache } from '../../raster/strip-cache.js';
import { openImage } from '../open-image.js';
import { writePyramid } from './pyramid.js';

export interface PyramidJob {
  readonly location: string;
  readonly siblings?: readonly string[];
  readonly version: string;
  /** The level to halve. Absent when the whole image is to be copied too. */
  readonly below?: number;
}

/** Enough for a row of the strips that are not slow at random, or for a few large tiles. */
export const JOB_CACHE_BYTES = 64 * 2 ** 20;

export default async function buildPyramid(
  { location, siblings, version, below, path }: PyramidJob & { path: string },
  onProgress: (fraction: number) => void,
): Promise<void> {
  const image = await openImage(location, { siblings, cache: new StripCache(JOB_CACHE_BYTES) });
  if (image.version !== version) throw new SourceChangedError(`${image.name} changed while in use.`);
  const isCopy = below === undefined;
  await writePyramid(image, path, { mag: below, overviewsOnly: !isCopy, inOrder: isCopy, onProgress });
}
