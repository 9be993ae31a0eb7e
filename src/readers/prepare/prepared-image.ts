import type { Level } from '../../raster/description.js';
import { ImageStage } from '../../raster/image-stage.js';
import type { ReadOptions } from '../../raster/read-options.js';
import type { SceneBuffer } from '../../raster/scene-buffer.js';
import { Scene } from '../../raster/scene.js';

/**
 * A source with its pyramid. The description is always the source's, so that a pyramid need not know
 * which coordinate system was chosen for it.
 */
export class PreparedImage extends ImageStage {
  /** The magnification of the pyramid's full size. */
  readonly #pyramidMag: number;

  /** `kept` are the levels that the source serves. The pyramid halves the last, or is a whole copy if there are none. */
  constructor(
    private readonly source: ImageStage,
    kept: readonly Level[],
    private readonly pyramid: ImageStage,
  ) {
    const { mag, scaleX, scaleY } = kept.at(-1) ?? source.levels[0];
    const step = kept.length > 0 ? 0.5 : 1;
    const added = pyramid.levels.map(({ width, height, mag: own }) => ({
      width,
      height,
      mag: mag * step * own,
      scaleX: scaleX * step * own,
      scaleY: scaleY * step * own,
    }));
    super(source.description, [...kept, ...added]);
    this.#pyramidMag = mag * step;
  }

  protected decode(scene: Scene, options: ReadOptions): Promise<SceneBuffer> {
    if (scene.mag > this.#pyramidMag) return this.source.read(scene, options);
    return this.pyramid.read(Scene.fromRect(scene.rect, scene.mag / this.#pyramidMag), options);
  }
}
