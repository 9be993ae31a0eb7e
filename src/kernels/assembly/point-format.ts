import { powerOfTen } from './parts/powers-of-ten';

export { heapBase } from './parts/heap';

const MINUS = 45, POINT = 46, ZERO = 48;
/** No two decimals of this many digits are the same double, so the one that matches is the shortest spelling. */
const MAX_DIGITS = 15;

/** A piece of text is its length, then its address. It may write up to 15 bytes past the end. */
function writePiece(at: usize, piece: usize): usize {
  const length = load<u32>(piece);
  const text = load<u32>(piece, 4);
  for (let done: u32 = 0; done < length; done += 16) v128.store(at + done, v128.load(text + done));
  return at + length;
}

/** Writes exactly `count` digits, backwards from `end`, and gives the digits that are left. */
function writeDigits(end: usize, digits: u64, count: i32): u64 {
  for (; count > 0; count--) {
    // Dividing 64 bits is slow, and most numbers need no more than 32.
    const rest = digits >> 32 ? digits / 10 : (digits * 0xcccccccd) >> 35;
    store<u8>(--end, <u8>(ZERO + digits - rest * 10));
    digits = rest;
  }
  return digits;
}

/**
 * Writes a number as String() does, or gives 0 if that takes an exponent or too many digits. `guess` holds the
 * decimals that the column's last number needed: this one most likely needs no more.
 */
function writeNumber(at: usize, value: f64, guess: usize): usize {
  const size = abs(value);
  if (!(size < 1e15) || (size < 1e-6 && size != 0)) return 0;
  let wholeDigits = 1;
  while (size >= powerOfTen(wholeDigits)) wholeDigits++;
  let decimals = min(load<i32>(guess), MAX_DIGITS - wholeDigits);
  while (nearest(size * powerOfTen(decimals)) / powerOfTen(decimals) != size) {
    if (++decimals + wholeDigits > MAX_DIGITS) return 0;
  }
  store<i32>(guess, decimals);
  if (value < 0) store<u8>(at++, MINUS);
  const point = at + wholeDigits;
  let end = point + 1 + decimals;
  writeDigits(point, writeDigits(end, <u64><i64>nearest(size * powerOfTen(decimals)), decimals), wholeDigits);
  store<u8>(point, POINT);
  while (load<u8>(end - 1) == ZERO) end--;
  return end == point + 1 ? point : end;
}

/**
 * Spells columns of `rows` doubles, which lie one after another. `pieces` holds for each column its joint and its
 * text for NaN, and last the row's end. Gives the end of the text, or 0 if some number cannot be spelled here.
 */
export function spellRows(values: usize, columns: i32, rows: i32, pieces: usize, guesses: usize, at: usize): usize {
  memory.fill(guesses, 0, columns << 2);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = load<f64>(values + ((column * rows + row) << 3));
      at = inline.always(writePiece(at, pieces + (column << 4)));
      at = isNaN(value) ? writePiece(at, pieces + (column << 4) + 8) : inline.always(writeNumber(at, value, guesses + (column << 2)));
      if (!at) return 0;
    }
    at = inline.always(writePiece(at, pieces + (columns << 4)));
  }
  return at;
}
