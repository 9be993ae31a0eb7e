import { MAX_POWER, powerOfTen } from './parts/powers-of-ten';

export { heapBase } from './parts/heap';

const OPTIONAL = 1, TEXT = 2;
const TAB = 9, LF = 10, CR = 13, SPACE = 32, QUOTE = 34, PLUS = 43, MINUS = 45, ZERO = 48, LETTER_E = 101;

let stopped: usize = 0;

/** The start of the first line that `scanRows` did not read. */
export function stoppedAt(): usize {
  return stopped;
}

@inline function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

@inline function isLineEnd(byte: i32): bool {
  return byte == LF || byte == CR;
}

@inline function isBlank(byte: i32, separator: i32): bool {
  return byte == SPACE || (byte == TAB && separator != TAB);
}

/** The upper half of a double's bits, by Veltkamp's split: products of such halves are exact. */
@inline function upperHalf(value: f64): f64 {
  const spread = value * 134217729.0;
  return spread - (spread - value);
}

/**
 * The double nearest digits / power, for more digits than a double holds. The quotient is corrected by its
 * exact remainder (Dekker's product). NaN where it is too near halfway between two doubles to tell.
 */
function longQuotient(digits: u64, power: f64): f64 {
  const high = <f64>digits;
  const low = <f64><i64>(digits - <u64>high);
  const quotient = high / power;
  const q1 = upperHalf(quotient), q2 = quotient - q1, p1 = upperHalf(power), p2 = power - p1;
  const product = quotient * power;
  const lost = q1 * p1 - product + q1 * p2 + q2 * p1 + q2 * p2;
  const correction = (high - product - lost + low) / power;
  const under = quotient + correction * (1 - 1e-9);
  return under == quotient + correction * (1 + 1e-9) ? under : NaN;
}

/** Stores the number at `at` and gives its end, or 0 unless it is sure of the very double that Number() gives. */
@inline function scanNumber(at: usize, decimal: i32, slot: usize): usize {
  const sign = byteAt(at);
  if (sign == MINUS || sign == PLUS) at++;
  const start = at;
  let digits: u64 = 0;
  let digit: u32;
  while ((digit = <u32>(byteAt(at) - ZERO)) < 10) { digits = digits * 10 + digit; at++; }
  let count = <i32>(at - start);
  let exponent = 0;
  if (byteAt(at) == decimal) {
    const fraction = ++at;
    while ((digit = <u32>(byteAt(at) - ZERO)) < 10) { digits = digits * 10 + digit; at++; }
    exponent = <i32>(fraction - at);
    if (exponent == 0) return 0;
    count -= exponent;
  }
  if (count == 0 || count > 19) return 0;
  if ((byteAt(at) | 32) == LETTER_E) {
    const exponentSign = byteAt(++at);
    if (exponentSign == MINUS || exponentSign == PLUS) at++;
    const first = at;
    let written = 0;
    while ((digit = <u32>(byteAt(at) - ZERO)) < 10) { written = written * 10 + digit; at++; }
    if (at == first || at > first + 3) return 0;
    exponent += exponentSign == MINUS ? -written : written;
  }
  if (abs(exponent) > MAX_POWER) return 0;
  const power = powerOfTen(abs(exponent));
  let value: f64;
  if (digits >> 53 == 0) {
    // Both operands are exact, so the one rounding is the right one.
    value = exponent > 0 ? <f64><i64>digits * power : <f64><i64>digits / power;
  } else {
    if (exponent > 0) return 0;
    value = longQuotient(digits, power);
    if (isNaN(value)) return 0;
  }
  store<f64>(slot, sign == MINUS ? -value : value);
  return at;
}

/** The end of a field of text, or 0 if its quote is not closed on this line. */
@inline function scanText(at: usize, separator: i32): usize {
  let byte = byteAt(at);
  if (byte != QUOTE) {
    while (byte != separator && !isLineEnd(byte) && !(separator == SPACE && byte == TAB)) byte = byteAt(++at);
    return at;
  }
  // A doubled quote closes and opens again.
  while (byte == QUOTE) {
    do byte = byteAt(++at); while (byte != QUOTE && !isLineEnd(byte));
    if (byte != QUOTE) return 0;
    byte = byteAt(++at);
  }
  return at;
}

/** Whether the line may start with the word "total", in any case: a spreadsheet's sums look like a point. */
@inline function mayBeTotal(at: usize): bool {
  while (byteAt(at) == QUOTE || byteAt(at) == SPACE) at++;
  return (load<u32>(at) | 0x20202020) == 0x61746f74;
}

/** Reads one line into a row, and gives the place of its line end, or 0 if it is not plain. */
@inline function scanRow(at: usize, fields: usize, fieldCount: i32, separator: i32, decimal: i32, row: i32): usize {
  if (load<i32>(fields) >= TEXT && mayBeTotal(at)) return 0;
  const bareDecimal = decimal == separator ? -1 : decimal;
  for (let left = fieldCount - 1; left >= 0; left--, fields += 8) {
    const kind = load<i32>(fields);
    const slot = load<usize>(fields, 4) + (<usize>row << 3);
    while (byteAt(at) <= SPACE && isBlank(byteAt(at), separator)) at++;
    const first = byteAt(at);
    const start = at;
    if (kind >= TEXT) {
      at = scanText(at, separator);
      if (kind == TEXT) store<u64>(slot, (<u64>at << 32) | <u64>start);
    } else if (first == QUOTE) {
      at = scanNumber(at + 1, decimal, slot);
      at = at && byteAt(at) == QUOTE ? at + 1 : 0;
    } else if (kind == OPTIONAL && (first == separator || isLineEnd(first))) {
      store<f64>(slot, NaN);
    } else {
      at = scanNumber(at, bareDecimal, slot);
    }
    if (!at || (at == start && separator == SPACE)) return 0;
    if (left == 0) break;
    if (byteAt(at) == separator) { at++; continue; }
    const fieldEnd = at;
    while (isBlank(byteAt(at), separator)) at++;
    if (separator == SPACE ? at == fieldEnd : byteAt(at++) != separator) return 0;
  }
  while (byteAt(at) == separator || isBlank(byteAt(at), separator)) at++;
  return isLineEnd(byteAt(at)) ? at : 0;
}

/** `fields` holds a kind and a column's address for each field. Gives the number of the next row. */
export function scanRows(
  text: usize, end: usize, fields: usize, fieldCount: i32,
  separator: i32, decimal: i32, maxLineLength: usize, row: i32, rowLimit: i32,
): i32 {
  for (; text < end && row < rowLimit; row++) {
    const lineEnd = scanRow(text, fields, fieldCount, separator, decimal, row);
    if (!lineEnd || lineEnd - text > maxLineLength) break;
    text = lineEnd + (lineEnd + 1 < end && load<u16>(lineEnd) == (LF << 8 | CR) ? 2 : 1);
  }
  stopped = text;
  return row;
}
