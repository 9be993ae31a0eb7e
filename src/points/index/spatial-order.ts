import { BLOCK_POINTS } from './format.js';

const BUCKETS = 1024;
const SAMPLE_POINTS = 1024;

interface Axis {
  readonly min: number;
  readonly length: number;
}

/** The range of all but the outermost values, so that a stray point does not crowd the rest into a bucket. */
function axisOf(values: Float64Array): Axis {
  const count = Math.min(values.length, SAMPLE_POINTS);
  const sample = Float64Array.from(
    { length: count },
    (_, at) => values[Math.floor((at * values.length) / count)],
  ).sort();
  const outer = count >> 8;
  return { min: sample[outer], length: sample[count - 1 - outer] - sample[outer] || Number.MIN_VALUE };
}

function bucketsOf(values: Float64Array, { min, length }: Axis): Uint16Array {
  const buckets = new Uint16Array(values.length);
  const scale = BUCKETS / length;
  for (let row = 0; row < values.length; row++) {
    const bucket = (values[row] - min) * scale;
    buckets[row] = bucket < BUCKETS ? (bucket > 0 ? bucket : 0) : BUCKETS - 1;
  }
  return buckets;
}

/** For each key, how many have a lesser one. */
function startsOf(keys: Uint16Array | Uint32Array, keyCount: number): Uint32Array {
  const starts = new Uint32Array(keyCount + 1);
  for (let row = 0; row < keys.length; row++) starts[keys[row] + 1]++;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  return starts;
}

/**
 * The rows in an order in which each BLOCK_POINTS of them fill a small, squarish box. As in sort-tile-recursive
 * packing, they are cut by x into slabs of equal count, which are sorted by y; both by counting, in linear time.
 */
export function spatialOrder(x: Float64Array, y: Float64Array): Uint32Array {
  const [across, along] = [axisOf(x), axisOf(y)];
  const blocks = Math.ceil(x.length / BLOCK_POINTS);
  const slabs = Math.min(blocks, Math.round(Math.sqrt((blocks * across.length) / along.length)) || 1);
  const [columns, rows] = [bucketsOf(x, across), bucketsOf(y, along)];
  const slabOf = startsOf(columns, BUCKETS).map((before) => (before * slabs) / x.length);
  const keys = new Uint32Array(x.length);
  for (let row = 0; row < keys.length; row++) {
    const slab = slabOf[columns[row]];
    // Every other slab runs backwards, so that a block that straddles two is still small.
    keys[row] = slab * BUCKETS + (rows[row] ^ ((slab & 1) * (BUCKETS - 1)));
  }
  const starts = startsOf(keys, slabs * BUCKETS);
  const order = new Uint32Array(x.length);
  for (let row = 0; row < keys.length; row++) order[starts[keys[row]]++] = row;
  return order;
}
