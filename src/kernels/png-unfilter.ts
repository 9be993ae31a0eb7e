import { DecodeError } from './decode-error.js';
import { Kernel } from './kernel.js';

const kernel = new Kernel<{
  unfilter(from: number, to: number, rows: number, rowBytes: number, pixelBytes: number): number;
}>('png-unfilter');

/**
 * Undoes PNG's filters on whole rows, each led by its filter's type. `previous` is the row above the
 * first, all zeros at the top; it is replaced by the last row.
 */
export function unfilterRows(filtered: Uint8Array, previous: Uint8Array, pixelBytes: number): Uint8Array {
  const rowBytes = previous.length;
  const rows = filtered.length / (rowBytes + 1);
  const [from, to] = kernel.reserve(filtered.length, (rows + 1) * rowBytes);
  kernel.bytes.set(filtered, from);
  kernel.bytes.set(previous, to);
  const badFilter = kernel.call.unfilter(from, to, rows, rowBytes, pixelBytes);
  if (badFilter !== 0) throw new DecodeError(`a row has filter ${badFilter}, and PNG defines 0 to 4`);
  const bytes = kernel.bytes.slice(to + rowBytes, to + (rows + 1) * rowBytes);
  previous.set(bytes.subarray(-rowBytes));
  return bytes;
}
