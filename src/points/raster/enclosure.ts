import type { Size } from '../../raster/rect.js';
import type { Cells } from './cells.js';

/** Gaps are filled up to this many pixels from the points on their far side. */
export const MAX_REACH = 16;
/** Within this many pixels, the edge of the image stands in for points beyond it. */
const EDGE_REACH = 3;
const REACHES = [1, 2, 3, 4, 6, 8, 12, MAX_REACH];

/**
 * Tells a gap among the points, which is filled, from the ground outside them, which is not: only a gap
 * has points in all four quarters around it.
 */
export class Enclosure {
  /** A summed-area table of the cells that have points. */
  readonly #table: Int32Array;
  readonly #stride: number;

  constructor(
    private readonly cells: Cells,
    private readonly image: Size,
  ) {
    const { width, height } = cells.rect;
    const stride = (this.#stride = width + 1);
    const table = (this.#table = new Int32Array(stride * (height + 1)));
    for (let y = 0; y < height; y++) {
      for (let x = 0, inRow = 0; x < width; x++) {
        if (cells.counts[y * width + x] > 0) inRow++;
        table[(y + 1) * stride + x + 1] = table[y * stride + x + 1] + inRow;
      }
    }
  }

  /** How far to look from a cell to find points all round it, or 0. It must lie MAX_REACH inside the window. */
  reachAt(x: number, y: number): number {
    if (!this.#hasPoints(x - MAX_REACH, y - MAX_REACH, x + MAX_REACH, y + MAX_REACH)) return 0;
    for (let step = 0; step < REACHES.length; step++) {
      const reach = REACHES[step];
      const isEnclosed =
        this.#closes(x + 1, y - reach, x + reach, y, reach) &&
        this.#closes(x, y + 1, x + reach, y + reach, reach) &&
        this.#closes(x - reach, y, x - 1, y + reach, reach) &&
        this.#closes(x - reach, y - reach, x, y - 1, reach);
      if (isEnclosed && this.#hasPoints(x - reach, y - reach, x + reach, y + reach)) return reach;
    }
    return 0;
  }

  #closes(left: number, top: number, right: number, bottom: number, reach: number): boolean {
    if (this.#hasPoints(left, top, right, bottom)) return true;
    if (reach !== EDGE_REACH) return false;
    const { x, y } = this.cells.rect;
    return x + left < 0 || y + top < 0 || x + right >= this.image.width || y + bottom >= this.image.height;
  }

  #hasPoints(left: number, top: number, right: number, bottom: number): boolean {
    const table = this.#table;
    const above = top * this.#stride;
    const below = (bottom + 1) * this.#stride;
    return table[below + right + 1] - table[below + left] > table[above + right + 1] - table[above + left];
  }
}
