import { type Bounds, boundsOfPoints, type Point } from './bounds.js';
import type { Crs } from './crs.js';

/** Halvings that find the rim of a map, or a tear in it. */
const DEEPEST = 32;
/** A bend of less than this many metres is not followed. */
const STRAIGHT = 1e-4;
/** The share of its size that is added to a box whose rim was met only where the traced lines cross it. */
const RIM_MARGIN = 0.001;
/** Bounds the work on a map that is ragged everywhere. */
const MOST_POINTS = 200_000;

type Arc = [west: number, east: number];

/** The shortest run of longitudes that holds all the arcs. It starts within half a turn of zero. */
function coverOf(arcs: Arc[], turn: number): Arc {
  const sorted = arcs
    .map(([west, east]): Arc => {
      const shift = turn * Math.floor(west / turn + 0.5 + 1e-12);
      return [west - shift, east - shift];
    })
    .sort((a, b) => a[0] - b[0]);
  const last = sorted.reduce((most, arc) => Math.max(most, arc[1]), -Infinity);
  let cover: Arc = [sorted[0][0], last];
  let [reach, widestGap] = [last - turn, 0];
  for (const [west, east] of sorted) {
    if (west - reach > widestGap) {
      widestGap = west - reach;
      if (west > cover[0]) cover = [west, reach + turn];
    }
    reach = Math.max(reach, east);
  }
  return widestGap > turn * 1e-6 ? cover : [-turn / 2, turn / 2];
}

/** Gathers where lines across a box land in another system. */
export class Footprint {
  readonly #points: Point[] = [];
  readonly #arcs: Arc[] = [];
  /** A whole turn of longitude, if the target is geographic. */
  readonly #turn: number;
  #budget = MOST_POINTS;
  #metRim = false;
  #metTear = false;

  constructor(
    private readonly project: (x: number, y: number) => Point,
    private readonly box: Bounds,
    private readonly target: Crs,
  ) {
    this.#turn = target.isGeographic ? (target.worldWidth ?? 0) : 0;
  }

  /** Whether a line left the map or jumped, so that the box's edges do not tell all. */
  get isBroken(): boolean {
    return this.#metRim || this.#metTear;
  }

  /** Traces the lines of a grid with `cells` a side, each in `pieces` before any refinement. */
  traceGrid(cells: number, pieces: number): void {
    const [minX, minY, maxX, maxY] = this.box;
    for (let line = 0; line <= cells; line++) {
      const [x, y] = between([minX, minY], [maxX, maxY], line / cells);
      this.#trace([x, minY], [x, maxY], pieces);
      this.#trace([minX, y], [maxX, y], pieces);
    }
  }

  /** Traces from a point to each edge, if the box holds it. */
  traceFrom(point: Point): void {
    const [[x, y], [minX, minY, maxX, maxY]] = [point, this.box];
    if (!(x >= minX && x <= maxX && y >= minY && y <= maxY)) return;
    for (const end of [minX, maxX]) this.#trace(point, [end, y], 4);
    for (const end of [minY, maxY]) this.#trace(point, [x, end], 4);
  }

  bounds(): Bounds | undefined {
    const box = boundsOfPoints(this.#points);
    if (!box) return undefined;
    const turn = this.#turn;
    const margin = this.#metRim || (this.#metTear && !this.target.worldWidth) ? RIM_MARGIN : 0;
    const [west, east] = turn ? coverOf(this.#arcs, turn) : [box[0], box[2]];
    const [dx, dy] = [margin * (east - west), margin * (box[3] - box[1])];
    if (!turn) return [west - dx, box[1] - dy, east + dx, box[3] + dy];
    const [south, north] = [Math.max(box[1] - dy, -turn / 4), Math.min(box[3] + dy, turn / 4)];
    // A rim is found to about 100 m, which must not count as crossing the antimeridian.
    const slack = turn * (margin ? 1e-4 : 1e-12);
    if (east - west + 2 * dx >= turn) return [-turn / 2, south, turn / 2, north];
    if (east <= turn / 2 + slack)
      return [Math.max(west - dx, -turn / 2), south, Math.min(east + dx, turn / 2), north];
    return [west >= turn / 2 - slack ? -turn / 2 : west - dx, south, east + dx - turn, north];
  }

  #trace(start: Point, end: Point, pieces: number): void {
    let [from, landed] = [start, this.#land(start)];
    for (let piece = 1; piece <= pieces; piece++) {
      const to = between(start, end, piece / pieces);
      const next = this.#land(to);
      this.#refine(from, to, landed, next, 0);
      [from, landed] = [to, next];
    }
  }

  #land([x, y]: Point): Point | undefined {
    const point = this.project(x, y);
    this.#budget--;
    if (Number.isNaN(point[0])) return void (this.#metRim = true);
    this.#points.push(point);
    if (this.#turn) this.#arcs.push([point[0], point[0]]);
    return point;
  }

  /** `x`, moved by whole turns to lie nearest to `near`. */
  #beside(x: number, near: number): number {
    return this.#turn ? x + this.#turn * Math.round((near - x) / this.#turn) : x;
  }

  /** Halves a piece while it crosses the rim, or bends enough to reach beyond its ends. */
  #refine(start: Point, end: Point, a: Point | undefined, b: Point | undefined, depth: number): void {
    if (!a && !b) return;
    const middle = between(start, end, 0.5);
    const m = this.#land(middle);
    const canGoOn = depth < DEEPEST && this.#budget > 0;
    if (a && b && m) {
      const mx = this.#beside(m[0], a[0]);
      const bx = this.#beside(b[0], mx);
      const turns = this.#mayTurn(a[0], mx, bx) || this.#mayTurn(a[1], m[1], b[1]);
      if (!turns || !canGoOn) {
        if (this.#turn) this.#arcs.push([Math.min(a[0], mx, bx), Math.max(a[0], mx, bx)]);
        // A step between two datum shifts is no tear.
        if (turns && Math.hypot(bx - a[0], b[1] - a[1]) * this.target.metresPerUnit > 2000)
          this.#metTear = true;
        return;
      }
    }
    if (!canGoOn) return;
    this.#refine(start, middle, a, m, depth + 1);
    this.#refine(middle, end, m, b, depth + 1);
  }

  /** A parabola turns between its ends if it bends by a quarter of their difference. Half of that is suspect. */
  #mayTurn(a: number, middle: number, b: number): boolean {
    const bend = Math.abs(middle - (a + b) / 2);
    return bend * this.target.metresPerUnit > STRAIGHT && 8 * bend > Math.abs(b - a);
  }
}

function between(a: Point, b: Point, share: number): Point {
  return share === 1 ? b : [a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share];
}
