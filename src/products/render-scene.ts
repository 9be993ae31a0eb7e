import { encodePicture, MAX_SIDES } from '../encoders/encode-picture.js';
import { type Format, isPictureFormat, type PictureFormat } from '../encoders/formats.js';
import { encodeGeoTiff } from '../encoders/geotiff.js';
import { flatten, expandPalette, type Picture, pictureOf } from '../encoders/picture.js';
import { encodeRaw } from '../encoders/raw.js';
import { LimitError, UnavailableError } from '../errors.js';
import { recycle } from '../io/memory-pool.js';
import { SAMPLES } from '../kernels/samples.js';
import { EmbeddedImage } from '../raster/filters/embedded-image.js';
import type { ImageStage } from '../raster/image-stage.js';
import { areaOf, intersectRects, rectOf, relativeTo, sameSize } from '../raster/rect.js';
import { bufferOf } from '../raster/scene-buffer.js';
import { encodesHeights } from '../render/render-options.js';
import type { Limits, View } from './parameters.js';
import type { ResolvedScene } from './scene-request.js';

export type ImageFormat = Exclude<Format, 'json'>;

export interface EncodedImage {
  readonly format: ImageFormat;
  readonly body: Buffer | AsyncIterable<Uint8Array>;
  /** Describes the samples, which raw formats do not do themselves. */
  readonly stage: ImageStage;
}

/** The most that is read for one small view while the overviews that would make it quick are being built. */
const QUICK_READ_PIXELS = 2 ** 25;

/** The source pixels that a scene goes through. */
export function pixelsRead({ stage, scene }: ResolvedScene): number {
  return stage.cost(scene) / (stage.bands * SAMPLES[stage.sampleType].bytes);
}

function refuseOver(limit: number, flag: string, amount: number, what: string): void {
  if (amount <= limit) return;
  throw new LimitError(
    `The scene ${what}, over the limit of ${limit} (${flag}). Ask for less with size, mag or fit.`,
  );
}

/** Refuses a scene that passes a limit, before any of it is read. */
export function checkLimits(
  { layer }: View,
  resolved: ResolvedScene,
  format: ImageFormat | undefined,
  limits: Limits,
): void {
  const { width, height } = resolved.scene;
  const size = `has ${width} x ${height} pixels`;
  refuseOver(limits.maxScenePixels, 'max-scene-pixels', width * height, size);
  if (format && isPictureFormat(format)) {
    refuseOver(
      limits.maxPicturePixels,
      'max-picture-pixels; tif is streamed, and may be larger',
      width * height,
      size,
    );
    refuseOver(MAX_SIDES[format], `a side of ${format}`, Math.max(width, height), size);
  }
  const read = Math.ceil(pixelsRead(resolved));
  refuseOver(limits.maxReadPixels, 'max-read-pixels', read, `would read ${read} source pixels`);
  if (
    layer.content?.lacksOverviews &&
    layer.progress !== undefined &&
    read > Math.max(QUICK_READ_PIXELS, 16 * width * height)
  ) {
    throw new UnavailableError(
      `This view of ${layer.id} needs its overviews, which are ${Math.floor(layer.progress * 100)}% built. Closer views work already.`,
    );
  }
}

/** JPEG suits only opaque imagery: it would blur the classes of a map, and change encoded numbers. */
function suitableFormat(picture: Picture, { layer, raster, options }: View): PictureFormat {
  const isImagery = !layer.content?.cloud && (picture.bands === 3 || raster.native.sampleType === 'uint8');
  return isImagery && !picture.mask && !picture.palette && !options.algorithm && !options.expression
    ? 'jpg'
    : 'png';
}

/** Paints the part of a scene that lies past the image's edge, and leaves the image's own gaps clear. */
function withPadding(
  picture: Picture,
  { stage, scene }: ResolvedScene,
  { options: { background } }: View,
): Picture {
  const inside = background && intersectRects(scene.rect, rectOf(stage.sizeAt(scene.mag)));
  if (!background || (inside && sameSize(inside, scene.rect))) return picture;
  const coloured = expandPalette(picture);
  const padded = bufferOf(flatten(coloured, background));
  const part = inside && relativeTo(scene.rect, inside);
  if (part) padded.window(part).copyFrom(bufferOf(coloured).window(part));
  return pictureOf(padded);
}

/** For 8-bit colour, the samples of padding are the background too. */
function dataStage(view: View, stage: ImageStage): ImageStage {
  const data = view.raster.renderer.data(stage, view.options);
  const { background } = view.options;
  if (!background || data.sampleType !== 'uint8' || data.palette) return data;
  const samples = data.background.map((own, band) =>
    data.bandInfo[band].role === 'alpha' ? own : (background[band] ?? own),
  );
  return new EmbeddedImage(data, { background: samples });
}

export interface RenderRequest {
  /** Default: the picture format that suits the pixels. */
  readonly format?: ImageFormat;
  /** Whether `background` paints what lies past the image's edge. Tiles stay clear there. */
  readonly paintsPadding?: boolean;
  readonly signal?: AbortSignal;
}

/** The one path from a scene to bytes: XYZ, WMTS, /scenes and the command line all take it. */
export async function renderScene(
  view: View,
  resolved: ResolvedScene,
  { format, paintsPadding, signal }: RenderRequest,
): Promise<EncodedImage> {
  const { scene } = resolved;
  const { options, raster } = view;
  if (format && !isPictureFormat(format)) {
    const stage = paintsPadding
      ? dataStage(view, resolved.stage)
      : raster.renderer.data(resolved.stage, options);
    const body =
      format === 'tif'
        ? encodeGeoTiff(stage, scene, { signal })
        : encodeRaw(stage, scene, format, { signal });
    return { format, body, stage };
  }
  const stage = await raster.renderer.picture(resolved.stage, options, signal);
  // A large scene is read in strips, so that only its 8-bit result is ever whole in memory.
  const onProgress = areaOf(scene) > 2 ** 20 ? (): void => undefined : undefined;
  const read = pictureOf(await stage.read(scene, { signal, onProgress }), stage.palette);
  const picture = paintsPadding ? withPadding(read, resolved, view) : read;
  const chosen = format ?? suitableFormat(picture, view);
  const { quality, background } = options;
  const body = await encodePicture(picture, chosen, {
    quality,
    background,
    lossless: encodesHeights(options),
    signal,
  });
  recycle(read.data);
  return { format: chosen, body, stage };
}
