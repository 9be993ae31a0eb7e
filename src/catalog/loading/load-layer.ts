import { parseCrs } from '../../geo/crs.js';
import type { BackgroundOptions } from '../../io/background.js';
import { nameOf } from '../../io/location.js';
import { openCloud } from '../../points/open-cloud.js';
import { withOverrides } from '../../raster/filters/override-filter.js';
import type { ImageStage } from '../../raster/image-stage.js';
import { type OpenedRaster, openRaster } from '../../readers/prepare/open-raster.js';
import { LayerRaster } from '../layer-raster.js';
import type { LayerSpec } from '../layer-spec.js';
import { compositeOf } from './composite.js';
import type { LayerContent, LoadContext, Loaded } from './content.js';
import { loadMosaic } from './load-mosaic.js';
import type { MemberRecord } from './member-records.js';

export interface LoadOptions extends BackgroundOptions {
  /** What was known of a mosaic's members. `fresh` trusts nothing, not even the cache folder's list. */
  readonly known?: readonly MemberRecord[] | 'fresh';
}

/** One file, or the few of a composite, each of which may owe its own preparation. */
function rasterStep(spec: LayerSpec, rasters: readonly OpenedRaster[]): Loaded {
  const crs = spec.crs === undefined ? undefined : parseCrs(spec.crs);
  const owing = rasters.filter(({ prepare }) => prepare);
  function contentOf(images: readonly (ImageStage | undefined)[]): LayerContent | undefined {
    if (!images.every((image) => image !== undefined)) return undefined;
    const stages = images.map((image) => withOverrides(image, { crs, nodata: spec.nodata }));
    const byLocation = new Map(spec.files.map(({ location }, index) => [location, stages[index]]));
    const raster = new LayerRaster(spec.id, spec.bands ? compositeOf(spec.bands, byLocation) : stages[0]);
    const format = spec.bands ? 'composite' : rasters[0].format;
    return {
      version: rasters.map(({ version }) => version).join(),
      format,
      raster: () => raster,
      lacksOverviews: owing.length > 0,
    };
  }
  const content = contentOf(rasters.map(({ image }) => image));
  if (owing.length === 0) return { content };
  return {
    content,
    fallback: content ?? contentOf(rasters.map(({ image, slowImage }) => image ?? slowImage)),
    async prepare({ onProgress, signal }) {
      const prepared = [...rasters];
      for (const [done, raster] of owing.entries()) {
        const report = (fraction: number): void => onProgress?.((done + fraction) / owing.length);
        prepared[rasters.indexOf(raster)] =
          (await raster.prepare?.({ onProgress: report, signal })) ?? raster;
      }
      return rasterStep(spec, prepared);
    },
  };
}

async function loadCloud(spec: LayerSpec, context: LoadContext, options: BackgroundOptions): Promise<Loaded> {
  const { cacheFolder, cache, sourceCrs } = context;
  const shared = spec.reader ? { maxLineLength: context.reader?.maxLineLength } : context.reader;
  const reader = { ...shared, ...(spec.crs && { spatialReference: spec.crs }), ...spec.reader };
  const cloud = await openCloud(
    spec.files.map(({ location }) => location),
    { ...options, cacheFolder, cache, reader, crs: sourceCrs },
  );
  const rasters = new WeakMap<ImageStage, LayerRaster>();
  function raster(channel?: string): LayerRaster {
    const stage = cloud.raster(channel);
    if (!rasters.has(stage)) rasters.set(stage, new LayerRaster(spec.id, stage));
    return rasters.get(stage) as LayerRaster;
  }
  return { content: { version: cloud.version, format: 'points', cloud, raster, problems: cloud.problems } };
}

/** The first step of opening a layer. For rasters it reads only headers. */
export async function loadLayer(
  spec: LayerSpec,
  context: LoadContext,
  options: LoadOptions,
): Promise<Loaded> {
  if (spec.error) throw spec.error;
  const { signal, onProgress } = options;
  if (spec.kind === 'points') return loadCloud(spec, context, { signal, onProgress });
  if (spec.collection) return loadMosaic(spec, context, options);
  const { cacheFolder, cache, sourceCrs: crs } = context;
  const opening = spec.files.map(({ location, siblings }) =>
    openRaster(location, { cacheFolder, cache, crs, siblings, signal }),
  );
  return rasterStep(spec, await Promise.all(opening));
}

/** What to call a layer's source in an error. */
export function sourceName({ id, files, collection }: LayerSpec): string {
  return files.length === 1 && !collection ? nameOf(files[0].location) : id;
}
