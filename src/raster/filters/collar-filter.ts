import { isClear, isOpaque } from '../../kernels/validity.js';
import { ImageFilter } from '../image-filter.js';
import type { ImageStage } from '../image-stage.js';
import { DEFAULT_FUZZ, type ReadOptions } from '../read-options.js';
import { intersectRects, type Rect, rectOf, relativeTo } from '../rect.js';
import type { SceneBuffer } from '../scene-buffer.js';
import { Scene } from '../scene.js';

/** JPEG codes colour in blocks of 16 pixels, and an edge rings throughout its block. */
const REACH = 16;
/** Ringing at ordinary qualities stays within this many times the fuzz. */
const RINGING = 16;

/** For each pixel, whether the mask is 0 anywhere in the square within `REACH` of it. */
function nearInvalid(mask: Uint8Array, width: number, height: number): Uint8Array {
  const spread = (
    marked: Uint8Array,
    lines: number,
    lineStride: number,
    length: number,
    stride: number,
  ): Uint8Array => {
    const near = new Uint8Array(marked.length);
    for (let line = 0; line < lines; line++) {
      for (let at = -REACH, lastMarked = -Infinity; at < length; at++) {
        if (at + REACH < length && marked[line * lineStride + (at + REACH) * stride]) lastMarked = at + REACH;
        if (at >= 0 && at - lastMarked <= REACH) near[line * lineStride + at * stride] = 1;
      }
    }
    return near;
  };
  return spread(
    spread(
      mask.map((coverage) => Number(coverage === 0)),
      height,
      width,
      width,
      1,
    ),
    width,
    1,
    height,
    width,
  );
}

/**
 * For images with lossy compression, under `fill=fuzzy`. Ringing leaves specks in the collar that are too
 * far from nodata to match, and they would draw a dark seam on the image below. So next to pixels that
 * do match, the tolerance is wider.
 */
export class CollarFilter extends ImageFilter {
  constructor(source: ImageStage) {
    super(source, {});
  }

  protected async decode({ rect, mag }: Scene, options: ReadOptions): Promise<SceneBuffer> {
    if (options.fill !== 'fuzzy') return this.source.read(Scene.fromRect(rect, mag), options);
    const wider = {
      x: rect.x - REACH,
      y: rect.y - REACH,
      width: rect.width + 2 * REACH,
      height: rect.height + 2 * REACH,
    };
    const area = intersectRects(wider, rectOf(this.sizeAt(mag))) as Rect;
    const pixels = await this.source.read(Scene.fromRect(area, mag), options);
    const { mask } = pixels;
    if (mask && !isOpaque(mask) && !isClear(mask)) {
      const fuzz = (options.fuzz ?? DEFAULT_FUZZ) * RINGING;
      const loose = (await this.source.read(Scene.fromRect(area, mag), { ...options, fuzz })).mask;
      const near = nearInvalid(mask, area.width, area.height);
      if (loose) pixels.setMask(mask.map((coverage, pixel) => (near[pixel] ? loose[pixel] : coverage)));
    }
    return pixels.window(relativeTo(area, rect));
  }
}
