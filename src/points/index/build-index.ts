import { crc32 } from 'node:zlib';
import { SourceError } from '../../errors.js';
import type { Point } from '../../geo/bounds.js';
import { gatherBatch, joinBatches, type PointBatch, SkipLog, sliceBatch } from '../batch.js';
import { indexOfChannel } from '../channels.js';
import type { DecodeOptions, PointDecoder } from '../decoder.js';
import { rangeOf, Survey } from '../survey.js';
import { BlockWriter, storedTypeOf } from './block.js';
import { BLOCK_POINTS, encodeTail, type Run, THINNING } from './format.js';
import { estimateSpacing } from './spacing.js';
import { spatialOrder } from './spatial-order.js';

/** Appends to the index. The bytes are the caller's again once it resolves. */
export type IndexSink = (bytes: Uint8Array) => Promise<void>;

/** A run is sorted in memory, and read back there by each query, so these bound the memory of both. */
const RUN_POINTS = 2 ** 18;
const RUN_BYTES = 16 * 2 ** 20;
/** A tier of no more points than this is the last. */
const TOP_TIER_POINTS = 2 ** 14;

class Tier {
  readonly runs: Run[] = [];
  count = 0;
  waiting: PointBatch[] = [];
  waitingPoints = 0;
  waitingBytes = 0;
}

function textBytesOf({ columns }: PointBatch): number {
  const cells = columns.filter((column) => Array.isArray(column)).flat();
  return cells.reduce<number>((sum, cell) => sum + (typeof cell === 'string' ? cell.length + 24 : 0), 0);
}

/** One row from each few that follow one another. Which one varies, or a gridded cloud would alias. */
function thinnedRows(count: number): Uint32Array {
  return new Uint32Array(Math.ceil(count / THINNING)).map((_, group) => {
    const pick = Math.imul(Math.imul(group, 0x9e3779b1) ^ (group >> 3), 0x85ebca6b) >>> 16;
    return Math.min(count - 1, group * THINNING + (pick % THINNING));
  });
}

class IndexWriter {
  readonly tiers: Tier[] = [];
  readonly directory: number[] = [];
  readonly #blocks = new BlockWriter();
  readonly #runPoints: number;
  #blockCount = 0;
  #size = 0;
  #writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly sink: IndexSink,
    private readonly plane: readonly number[],
    channels: number,
  ) {
    this.#runPoints = Math.min(
      RUN_POINTS,
      Math.ceil(RUN_BYTES / (channels * 8 * BLOCK_POINTS)) * BLOCK_POINTS,
    );
  }

  async add(batch: PointBatch, level = 0): Promise<void> {
    const tier = (this.tiers[level] ??= new Tier());
    for (let at = 0; at < batch.length;) {
      const part = sliceBatch(batch, at, at + this.#runPoints - tier.waitingPoints);
      at += part.length;
      tier.waiting.push(part);
      tier.count += part.length;
      tier.waitingPoints += part.length;
      tier.waitingBytes += textBytesOf(part);
      if (tier.waitingPoints === this.#runPoints || tier.waitingBytes > RUN_BYTES)
        await this.#flush(level, true);
    }
  }

  /** Writes what is left, and gives the places of the points that were left in the last tier. */
  async finish(): Promise<Point[]> {
    for (let level = 0; ; level++) {
      const { count, runs, waiting } = this.tiers[level];
      const isTop = count <= TOP_TIER_POINTS && runs.length === 0;
      if (waiting.length > 0) await this.#flush(level, !isTop);
      if (!isTop) continue;
      await this.#writing;
      const [x, y] = this.#planeOf(joinBatches(waiting));
      return Array.from(x, (value, row) => [value, y[row]]);
    }
  }

  #planeOf({ columns }: PointBatch): Float64Array[] {
    return this.plane.map((place) => columns[place] as Float64Array);
  }

  async #flush(level: number, feedsNext: boolean): Promise<void> {
    const tier = this.tiers[level];
    const joined = joinBatches(tier.waiting);
    [tier.waiting, tier.waitingPoints, tier.waitingBytes] = [[], 0, 0];
    const [x, y] = this.#planeOf(joined);
    const order = spatialOrder(x, y);
    const sorted = gatherBatch(joined, order);
    await this.#writing;
    tier.runs.push(this.#writeRun(sorted, order));
    if (feedsNext) await this.add(gatherBatch(sorted, thinnedRows(sorted.length)), level + 1);
  }

  #writeRun(sorted: PointBatch, order: Uint32Array): Run {
    const blocks = this.#blocks;
    const columns = [...sorted.columns, order];
    const types = [...sorted.columns.map(storedTypeOf), 'uint32' as const];
    const firstBlock = this.#blockCount;
    const plane = this.#planeOf(sorted);
    blocks.length = 0;
    for (let start = 0; start < sorted.length; start += BLOCK_POINTS, this.#blockCount++) {
      const [end, at] = [Math.min(start + BLOCK_POINTS, sorted.length), blocks.length];
      columns.forEach((column, place) => blocks.writeColumn(column, types[place], start, end));
      const [x, y] = plane.map((column) => rangeOf(column.subarray(start, end)));
      const checksum = crc32(blocks.since(at));
      this.directory.push(x.min, y.min, x.max, y.max, this.#size + at, this.#size + blocks.length, checksum);
    }
    this.#size += blocks.length;
    // The next run is read while this one is written. A failure is heard when that one is ready.
    this.#writing = this.sink(blocks.since(0));
    this.#writing.catch(() => {});
    return { count: sorted.length, firstBlock, types };
  }
}

/** Writes the index of a file in one pass over it. */
export async function buildIndex(decoder: PointDecoder, sink: IndexSink, pass: DecodeOptions): Promise<void> {
  const { name, crsRecord } = decoder;
  const [survey, skipped] = [new Survey(decoder.channels), new SkipLog()];
  const plane = ['X', 'Y'].map((axis) => indexOfChannel(decoder.channels, axis));
  const writer = new IndexWriter(sink, plane, decoder.channels.length);
  for await (const batch of decoder.decode({ ...pass, onSkip: (row) => skipped.add(row) })) {
    survey.add(batch);
    await writer.add(batch);
  }
  const { pointCount, channels, ranges, bounds } = survey;
  if (pointCount === 0) {
    const [first] = skipped.examples;
    const cause = first ? `: no row can be read (line ${first.line}: ${first.reason})` : '';
    throw new SourceError(`${name} holds no points${cause}.`);
  }
  const spacing = estimateSpacing(await writer.finish(), pointCount, bounds);
  const tiers = writer.tiers.map(({ runs }) => runs);
  const summary = { pointCount, channels, ranges, skipped, crsRecord, spacing, tiers };
  await sink(encodeTail({ summary, directory: Float64Array.from(writer.directory) }));
}
