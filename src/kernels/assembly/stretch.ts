import { fitsFloat32, loadLanes } from './parts/samples';

export { heapBase } from './parts/heap';

// `table` holds 12 lows and then 12 gains, as doubles: 12 samples are whole pixels of 1 or 3 bands, and whole vectors.
const PERIOD = 12;
const GAINS = PERIOD * 8;

@inline
function lanesAt(doubles: usize): v128 {
  const low = f32x4.demote_f64x2_zero(v128.load(doubles));
  return v128.shuffle<f32>(low, f32x4.demote_f64x2_zero(v128.load(doubles, 16)), 0, 1, 4, 5);
}

/** Whole numbers from 0 to 255 in the low byte of each lane. NaN gives 0. */
@inline
function levels(values: v128, low: v128, gain: v128): v128 {
  const scaled = f32x4.pmax(f32x4.splat(0), f32x4.mul(f32x4.sub(values, low), gain));
  // Adding 2^23 rounds, and leaves the whole number in the low bits.
  return f32x4.add(f32x4.pmin(f32x4.splat(255), scaled), f32x4.splat(8388608));
}

function stretchLanes<T>(samples: usize, count: i32, table: usize, out: usize): bool {
  const low0 = lanesAt(table), low1 = lanesAt(table + 32), low2 = lanesAt(table + 64);
  const gain0 = lanesAt(table + GAINS), gain1 = lanesAt(table + GAINS + 32), gain2 = lanesAt(table + GAINS + 64);
  let blanks = i32x4.splat(0);
  // The last vectors run past the end, where a NaN left from another call must not be noticed.
  memory.fill(samples + count * sizeof<T>(), 0, PERIOD * sizeof<T>());
  for (const end = out + count; out < end; out += PERIOD, samples += PERIOD * sizeof<T>()) {
    const a = loadLanes<T>(samples);
    const b = loadLanes<T>(samples + 4 * sizeof<T>());
    const c = loadLanes<T>(samples + 8 * sizeof<T>());
    if (isFloat<T>()) blanks = v128.or(v128.or(blanks, f32x4.ne(a, a)), v128.or(f32x4.ne(b, b), f32x4.ne(c, c)));
    const eight = i8x16.shuffle(levels(a, low0, gain0), levels(b, low1, gain1), 0, 4, 8, 12, 16, 20, 24, 28, 0, 0, 0, 0, 0, 0, 0, 0);
    v128.store(out, i8x16.shuffle(eight, levels(c, low2, gain2), 0, 1, 2, 3, 4, 5, 6, 7, 16, 20, 24, 28, 0, 0, 0, 0));
  }
  return v128.any_true(blanks);
}

function stretchAs<T>(samples: usize, count: i32, table: usize, out: usize): bool {
  if (fitsFloat32<T>()) return stretchLanes<T>(samples, count, table, out);
  let hasNaN = false;
  for (let index = 0; index < count; index++) {
    const value = <f64>load<T>(samples + index * sizeof<T>());
    const entry = table + (index % 3) * 8;
    const level = (value - load<f64>(entry)) * load<f64>(entry, GAINS);
    if (value != value) hasNaN = true;
    store<u8>(out + index, level > 0 ? <u8>nearest(min(level, 255)) : 0);
  }
  return hasNaN;
}

/** Writes (sample - low) * gain as the nearest byte, and says whether any sample was NaN. */
export function stretch(type: i32, samples: usize, count: i32, table: usize, out: usize): bool {
  switch (type) {
    case 0: return stretchAs<u8>(samples, count, table, out);
    case 1: return stretchAs<i8>(samples, count, table, out);
    case 2: return stretchAs<u16>(samples, count, table, out);
    case 3: return stretchAs<i16>(samples, count, table, out);
    case 4: return stretchAs<u32>(samples, count, table, out);
    case 5: return stretchAs<i32>(samples, count, table, out);
    case 6: return stretchAs<f32>(samples, count, table, out);
    default: return stretchAs<f64>(samples, count, table, out);
  }
}
