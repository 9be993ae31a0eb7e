import type { Column, PointBatch } from '../batch.js';
import { decimalsOf, POWERS_OF_TEN } from '../quantization.js';

/** How rows are spelled. */
export interface RowStyle {
  /** What goes before each cell, and last what goes after the row. */
  readonly joints: readonly string[];
  readonly betweenRows: string;
  /** What stands for a missing value in the column at a place. */
  readonly missing: (place: number) => string;
  readonly text: (text: string) => string;
}

const CHUNK_BYTES = 2 ** 16;
const LONGEST_NUMBER = 32;
const [MINUS, POINT, ZERO] = Buffer.from('-.0');

/** Writes a whole number below 2^31 in exactly `count` digits. */
function writeDigits(bytes: Uint8Array, at: number, value: number, count: number): number {
  for (let place = at + count - 1; place >= at; place--) {
    const rest = (value / 10) | 0;
    bytes[place] = ZERO + value - rest * 10;
    value = rest;
  }
  return at + count;
}

/** Writes a number that so many decimals spell exactly, without the zeros at its end. */
function writeDecimal(bytes: Uint8Array, at: number, value: number, decimals: number): number {
  if (value < 0) bytes[at++] = MINUS;
  const size = Math.abs(value);
  const whole = size | 0;
  let digits = 1;
  while (whole >= POWERS_OF_TEN[digits]) digits++;
  at = writeDigits(bytes, at, whole, digits);
  if (whole === size) return at;
  bytes[at] = POINT;
  at = writeDigits(bytes, at + 1, ((size - whole) * POWERS_OF_TEN[decimals] + 0.5) | 0, decimals);
  while (bytes[at - 1] === ZERO) at--;
  return at;
}

/** Spells points as text. Numbers go straight to bytes, as making a string of each is several times slower. */
export class RowWriter {
  readonly #joints: readonly Uint8Array[];
  readonly #laterJoints: readonly Uint8Array[];
  /** The most that a row takes, apart from its text cells. */
  readonly #rowBytes: number;
  /** For each column, the decimals that its last number needed: the next most likely needs no more. */
  readonly #decimals: Uint8Array;
  #bytes = Buffer.alloc(0);
  #length = 0;
  #isFirstRow = true;

  constructor(private readonly style: RowStyle) {
    const { joints, betweenRows } = style;
    this.#joints = joints.map((joint) => Buffer.from(joint));
    this.#laterJoints = [Buffer.from(betweenRows + joints[0]), ...this.#joints.slice(1)];
    this.#rowBytes = this.#laterJoints.reduce((sum, { length }) => sum + length + LONGEST_NUMBER, 0);
    this.#decimals = new Uint8Array(joints.length);
  }

  /** The chunks that these points fill. What is left over waits for the next batch, or for `take`. */
  *write(batch: PointBatch): Generator<Uint8Array> {
    for (let row = 0; row < batch.length;) {
      if (this.#length === 0) this.#bytes = Buffer.allocUnsafe(CHUNK_BYTES + this.#rowBytes);
      for (; row < batch.length && this.#length < CHUNK_BYTES; row++) this.#writeRow(batch.columns, row);
      if (this.#length >= CHUNK_BYTES) yield this.take();
    }
  }

  take(): Uint8Array {
    const chunk = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return chunk;
  }

  #writeRow(columns: readonly Column[], row: number): void {
    const joints = this.#isFirstRow ? this.#joints : this.#laterJoints;
    this.#isFirstRow = false;
    let at = this.#length;
    for (let place = 0; ; place++) {
      const bytes = this.#bytes;
      const joint = joints[place];
      for (let index = 0; index < joint.length; index++) bytes[at++] = joint[index];
      if (place === columns.length) break;
      const cell = columns[place][row];
      at = typeof cell === 'string' ? this.#writeText(at, cell) : this.#writeNumber(at, cell, place);
    }
    this.#length = at;
  }

  #writeNumber(at: number, value: number, place: number): number {
    const decimals = decimalsOf(value, this.#decimals[place]);
    if (decimals === Infinity || Math.abs(value) >= 2 ** 31) {
      this.#decimals[place] = 0;
      return (
        at +
        this.#bytes.write(Number.isFinite(value) ? String(value) : this.style.missing(place), at, 'latin1')
      );
    }
    this.#decimals[place] = decimals;
    return writeDecimal(this.#bytes, at, value, decimals);
  }

  #writeText(at: number, cell: string): number {
    const text = this.style.text(cell);
    const needed = at + text.length * 3 + this.#rowBytes;
    if (needed > this.#bytes.length)
      this.#bytes = Buffer.concat([this.#bytes.subarray(0, at)], needed + 1024);
    return at + this.#bytes.write(text, at);
  }
}
