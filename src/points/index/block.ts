// A block holds its points column by column, each column padded to eight bytes.
import { SAMPLES, type SampleArray } from '../../kernels/samples.js';
import type { Cell, Column } from '../batch.js';
import { narrowestType, rangeOf } from '../survey.js';
import { alignedLength, type StoredAs } from './format.js';

const JSON_LENGTH_BYTES = 4;

/** The smallest form that gives every value back exactly. */
export function storedTypeOf(column: Column): StoredAs {
  if (Array.isArray(column)) return 'json';
  if (!Number.isInteger(column[0])) return 'float64';
  const range = rangeOf(column);
  return range.hasGaps ? 'float64' : narrowestType(range);
}

/** A buffer that blocks are written to, one after another. It is used again for each run. */
export class BlockWriter {
  length = 0;
  #bytes = Buffer.allocUnsafeSlow(2 ** 12);

  /** What has been written since `start`. */
  since(start: number): Buffer {
    return this.#bytes.subarray(start, this.length);
  }

  writeColumn(values: Column | Uint32Array, type: StoredAs, start: number, end: number): void {
    if (type === 'json') {
      const json = JSON.stringify(values.slice(start, end));
      const length = Buffer.byteLength(json);
      const at = this.#claim(JSON_LENGTH_BYTES + length);
      this.#bytes.write(json, this.#bytes.writeUInt32LE(length, at));
    } else {
      const { array, bytes } = SAMPLES[type];
      const at = this.#claim((end - start) * bytes);
      new array(this.#bytes.buffer, at, end - start).set((values as SampleArray).subarray(start, end));
    }
  }

  #claim(bytes: number): number {
    const at = this.length;
    this.length += alignedLength(bytes);
    if (this.length > this.#bytes.length) {
      const grown = Buffer.allocUnsafeSlow(this.length * 2);
      this.#bytes.copy(grown, 0, 0, at);
      this.#bytes = grown;
    }
    for (let padding = at + bytes; padding < this.length; padding++) this.#bytes[padding] = 0;
    return at;
  }
}

/** A block as it was read from the index. Its columns are decoded when they are asked for. */
export class Block {
  readonly #starts: number[] = [];

  constructor(
    private readonly bytes: Buffer,
    private readonly types: readonly StoredAs[],
    readonly count: number,
  ) {
    let at = 0;
    for (const type of types) {
      this.#starts.push(at);
      at += alignedLength(
        type === 'json' ? JSON_LENGTH_BYTES + bytes.readUInt32LE(at) : count * SAMPLES[type].bytes,
      );
    }
  }

  /** A numeric column as doubles. Unless it is stored so, it is widened into `spare`. */
  numbers(place: number, spare: Float64Array): Float64Array {
    const { array } = SAMPLES[this.types[place] as keyof typeof SAMPLES];
    const stored = new array(this.bytes.buffer, this.bytes.byteOffset + this.#starts[place], this.count);
    if (stored instanceof Float64Array) return stored;
    spare.set(stored);
    return spare;
  }

  cells(place: number): Cell[] {
    const start = this.#starts[place] + JSON_LENGTH_BYTES;
    const json = this.bytes.toString('utf8', start, start + this.bytes.readUInt32LE(this.#starts[place]));
    return (JSON.parse(json) as (Cell | null)[]).map((cell) => cell ?? NaN);
  }
}
