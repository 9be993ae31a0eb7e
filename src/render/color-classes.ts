import { InvalidArgumentError, LimitError } from '../errors.js';

/** Colours for single values, or for intervals that hold their lower end. The last holds its upper end too. */
export interface ColorClasses {
  readonly intervals: readonly (readonly [min: number, max: number])[];
  /** Red, green, blue and alpha bytes for each interval. */
  readonly palette: Uint8Array;
  /** The classes are single values, between which nothing should be interpolated. */
  readonly discrete: boolean;
}

const MAX_CLASSES = 1024;

function refuse(reason: string, got: unknown): never {
  throw new InvalidArgumentError(`colormap: ${reason}; got ${JSON.stringify(got)?.slice(0, 80)}.`);
}

/** Reads `{"1": colour, ...}` or `[[[min, max], colour], ...]`. */
export function parseColorClasses(text: string): ColorClasses {
  const json = parseJson(text);
  const discrete = !Array.isArray(json);
  const entries: unknown[] = Array.isArray(json) ? json : Object.entries(json);
  if (entries.length === 0) refuse('at least one colour is needed', json);
  if (entries.length > MAX_CLASSES) {
    throw new LimitError(`colormap has ${entries.length} colours; the limit is ${MAX_CLASSES}.`);
  }
  const palette = new Uint8Array(entries.length * 4);
  const intervals = entries.map((entry, place) => {
    if (!Array.isArray(entry) || entry.length !== 2) refuse('each entry must be [[min, max], colour]', entry);
    palette.set(parseColour(entry[1]), place * 4);
    return discrete ? parseValue(entry[0] as string) : parseInterval(entry[0]);
  });
  return { intervals, palette, discrete };
}

function parseJson(text: string): object {
  try {
    return JSON.parse(text) as object;
  } catch {
    refuse('JSON such as {"1":"#ff0000"} or [[[0,10],[255,0,0]]] is needed', text);
  }
}

function parseValue(key: string): [number, number] {
  const value = Number(key);
  if (key.trim() === '' || !Number.isFinite(value)) refuse('each key must be a number', key);
  return [value, value];
}

function parseInterval(interval: unknown): [number, number] {
  const [min, max, extra]: unknown[] = Array.isArray(interval) ? interval : [];
  if (typeof min === 'number' && typeof max === 'number' && min <= max && extra === undefined)
    return [min, max];
  refuse('each interval must be [min, max], in that order', interval);
}

function parseColour(colour: unknown): number[] {
  let channels: unknown[] = Array.isArray(colour) ? colour : [];
  if (typeof colour === 'string' && /^#?([\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i.test(colour)) {
    const digits = colour.replace('#', '');
    channels = [...Buffer.from(digits.length > 4 ? digits : digits.replace(/./g, '$&$&'), 'hex')];
  }
  const isByte = (channel: unknown): channel is number =>
    typeof channel === 'number' && (channel & 255) === channel;
  if ((channels.length === 3 || channels.length === 4) && channels.every(isByte))
    return [...channels, 255].slice(0, 4);
  refuse('a colour must be "#RRGGBB", "#RRGGBBAA", or 3 or 4 whole numbers from 0 to 255', colour);
}

/** A function from a value to the place of its class, or -1. Where intervals overlap, the later wins. */
export function classifier({ intervals }: ColorClasses, isFloat32: boolean): (value: number) => number {
  const stored = isFloat32 ? Math.fround : Number;
  const ends = Float64Array.from(new Set(intervals.flat().map(stored))).sort();
  // Slot 2i + 1 is the value ends[i], and slot 2i the values between it and the end below.
  const slotOf = (value: number): number => {
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] < value) low = middle + 1;
      else high = middle;
    }
    return 2 * low + (ends[low] === value ? 1 : 0);
  };
  const classes = new Int16Array(2 * ends.length + 1).fill(-1);
  intervals.forEach(([min, max], place) => {
    const isClosed = min === max || place === intervals.length - 1;
    classes.fill(place, slotOf(stored(min)), slotOf(stored(max)) + (isClosed ? 1 : 0));
  });
  return (value) => classes[slotOf(value)];
}
