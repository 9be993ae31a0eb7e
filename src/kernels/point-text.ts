import { Kernel } from './kernel.js';

const kernel = new Kernel<{
  scanRows(
    text: number,
    end: number,
    fields: number,
    fieldCount: number,
    separator: number,
    decimal: number,
    maxLineLength: number,
    row: number,
    rowLimit: number,
  ): number;
  stoppedAt(): number;
}>('point-text');

/** In the order of the kernel's codes. Only an `optional` number may be empty. */
const KINDS = ['required', 'optional', 'text', 'skipped'] as const;

export type FieldKind = (typeof KINDS)[number];

export interface RowSyntax {
  readonly kinds: readonly FieldKind[];
  /** A space stands for any run of spaces and tabs. */
  readonly separator: string;
  readonly decimal: string;
  readonly maxLineLength: number;
}

/**
 * Reads plain rows of delimited numbers into columns, making no strings. It holds the kernel's memory, so
 * it must be finished with before the next await.
 */
export class RowScanner {
  readonly #textAt: number;
  readonly #fieldsAt: number;
  readonly #columnsAt: number[];
  readonly #capacity: number;
  readonly #knowsSeparator: boolean;

  /** `text` must end with a line end. `spareRows` is room for rows that come from elsewhere. */
  constructor(
    private readonly text: Uint8Array,
    private readonly syntax: RowSyntax,
    spareRows: number,
  ) {
    const { kinds, separator } = syntax;
    this.#knowsSeparator = separator < '\x7f' && !'+-.'.includes(separator);
    // Every field takes at least the byte that ends it.
    this.#capacity = Math.ceil(text.length / kinds.length) + spareRows;
    const sizes = kinds.filter((kind) => kind !== 'skipped').map(() => this.#capacity * 8);
    [this.#textAt, this.#fieldsAt, ...this.#columnsAt] = kernel.reserve(
      text.length,
      kinds.length * 8,
      ...sizes,
    );
    kernel.bytes.set(text, this.#textAt);
    let column = 0;
    const fields = kinds.flatMap((kind) => [
      KINDS.indexOf(kind),
      kind === 'skipped' ? 0 : this.#columnsAt[column++],
    ]);
    new Uint32Array(kernel.bytes.buffer, this.#fieldsAt).set(fields);
  }

  /** Reads a row a line, up to the limit or the first line that is not plain. Gives the new totals. */
  scan(position: number, rows: number, rowLimit: number): { position: number; rows: number } {
    if (!this.#knowsSeparator) return { position, rows };
    const { kinds, separator, decimal, maxLineLength } = this.syntax;
    const total = kernel.call.scanRows(
      this.#textAt + position,
      this.#textAt + this.text.length,
      this.#fieldsAt,
      kinds.length,
      separator.charCodeAt(0),
      decimal.charCodeAt(0),
      maxLineLength,
      rows,
      Math.min(rowLimit, this.#capacity),
    );
    return { position: kernel.call.stoppedAt() - this.#textAt, rows: total };
  }

  /** A copy of a numeric column, with NaN for empty cells. */
  numbers(column: number, rows: number): Float64Array {
    return new Float64Array(kernel.bytes.buffer, this.#columnsAt[column], rows).slice();
  }

  /** Where each cell of a text column starts and ends in the text. */
  spans(column: number, rows: number): Uint32Array {
    const addresses = new Uint32Array(kernel.bytes.buffer, this.#columnsAt[column], rows * 2);
    return addresses.map((address) => address - this.#textAt);
  }
}
