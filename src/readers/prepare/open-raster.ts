import { resolve } from 'node:path';
import { type BackgroundOptions, runInBackground } from '../../io/background.js';
import type { CacheFolder } from '../../io/cache-folder.js';
import { isRemote, nameOf } from '../../io/location.js';
import type { ImageStage } from '../../raster/image-stage.js';
import { FileImage } from '../file-image.js';
import { ForeignFormatError } from '../foreign-format.js';
import { openImage, type OpenImageOptions } from '../open-image.js';
import { planConversion } from './plan-conversion.js';
import { planPyramid } from './plan-pyramid.js';
import type { Preparation } from './preparation.js';
import { openPyramid } from './pyramid.js';

export interface OpenRasterOptions extends OpenImageOptions {
  readonly cacheFolder: CacheFolder;
}

/** When a read throws SourceChangedError, the source or its cached copy has changed: open it again. */
export interface OpenedRaster {
  /** What can be served now. Absent when nothing quick can be. */
  readonly image?: ImageStage;
  /** Where `image` is absent only because the file is slow to read: what to serve if `prepare` fails. */
  readonly slowImage?: ImageStage;
  /** Changes with the source and its sidecars, and on preparation. */
  readonly version: string;
  readonly format: string;
  /** Its compression may have changed values near edges. Assumed of what GDAL converts. */
  readonly lossy: boolean;
  /** Present while background work is owed. Does it, or waits for the process that is doing it. */
  readonly prepare?: (options?: BackgroundOptions) => Promise<OpenedRaster>;
}

/** The prepared raster if the cache folder holds it, else `meanwhile` with the means to prepare it. */
async function resume(
  location: string,
  plan: Preparation,
  meanwhile: Omit<OpenedRaster, 'format'>,
  { cacheFolder, cache }: OpenRasterOptions,
): Promise<OpenedRaster> {
  const { format, version } = plan;
  const entry = {
    kind: 'pyramids',
    source: isRemote(location) ? location : resolve(location),
    version,
    extension: 'pyramid',
  };
  const open = async (path: string): Promise<OpenedRaster> => ({
    image: plan.serve(await openPyramid(path, { cache, name: nameOf(location) })),
    version,
    format,
    lossy: meanwhile.lossy,
  });
  const found = await cacheFolder.find(entry);
  const prepared = found && (await open(found).catch(() => undefined));
  if (prepared) return prepared;
  const input = await plan.input();
  const prepare = async (options: BackgroundOptions = {}): Promise<OpenedRaster> => {
    const write = (path: string): Promise<void> => runInBackground(plan.job, { ...input, path }, options);
    const build = (): Promise<string> => cacheFolder.build(entry, write, options.signal);
    // What another process left may turn out damaged, or be deleted before it is opened.
    return open(await build()).catch(async () => open(await build()));
  };
  return { ...meanwhile, format, prepare };
}

/**
 * Opens any raster that magtile or an installed GDAL reads, together with its pyramid in the cache folder
 * if it needs one and has one. Only headers are read: the slow work is left to `prepare`.
 */
export async function openRaster(location: string, options: OpenRasterOptions): Promise<OpenedRaster> {
  const image = await openImage(location, options).catch((error: unknown) => {
    if (error instanceof ForeignFormatError) return error;
    throw error;
  });
  if (!(image instanceof FileImage)) {
    const plan = await planConversion(location, image, options);
    return resume(location, plan, { version: `${plan.version}:pending`, lossy: true }, options);
  }
  const { version, format, lossy } = image;
  const plan = planPyramid(location, image, options);
  if (!plan) return { image, version, format, lossy };
  return resume(
    location,
    plan,
    image.slowAtRandom ? { slowImage: image, version, lossy } : { image, version, lossy },
    options,
  );
}
