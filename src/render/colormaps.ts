import * as d3 from 'd3-scale-chromatic';
import { InvalidArgumentError } from '../errors.js';

/** Red, green and blue from 0 to 1, for a position from 0 to 1. Values past that range are clamped. */
type Ramp = (position: number) => readonly number[];

const SHADES = 256;

const BREWER = `Blues BrBG BuGn BuPu GnBu Greens Greys OrRd Oranges PRGn PiYG PuBu PuBuGn PuOr PuRd Purples
  RdBu RdGy RdPu RdYlBu RdYlGn Reds Spectral YlGn YlGnBu YlOrBr YlOrRd`.split(/\s+/);
const CATEGORICAL = 'Accent Dark2 Paired Pastel1 Pastel2 Set1 Set2 Set3'.split(' ');
const CONTINUOUS = 'Cividis Inferno Magma Plasma Turbo Viridis'.split(' ');

/** d3 gives colours as #rrggbb or rgb(r, g, b). */
function channelsOf(css: string): number[] {
  const isHex = !css.startsWith('rgb');
  return Array.from(
    css.match(isHex ? /\w\w/g : /\d+/g) ?? [],
    (part) => parseInt(part, isHex ? 16 : 10) / 255,
  );
}

/** Straight lines between colours, which are evenly spaced unless their positions are given. */
function through(
  colours: readonly string[],
  stops = colours.map((_, at) => at / (colours.length - 1)),
): Ramp {
  return (position) => {
    const next = Math.max(
      1,
      stops.findIndex((stop) => stop >= position),
    );
    const share = (position - stops[next - 1]) / (stops[next] - stops[next - 1]);
    const to = channelsOf(colours[next]);
    return channelsOf(colours[next - 1]).map((from, channel) => from + (to[channel] - from) * share);
  };
}

function blocks(colours: readonly string[]): Ramp {
  return (position) =>
    channelsOf(colours[Math.min(colours.length - 1, Math.floor(position * colours.length))]);
}

function fromD3<Value>(prefix: string, names: string[], ramp: (value: Value) => Ramp): Record<string, Ramp> {
  const exported = d3 as unknown as Record<string, Value>;
  return Object.fromEntries(names.map((name) => [name.toLowerCase(), ramp(exported[prefix + name])]));
}

const RAMPS: Readonly<Record<string, Ramp>> = {
  ...fromD3<string[][]>('scheme', BREWER, (schemes) => through(schemes[schemes.length - 1])),
  ...fromD3('scheme', CATEGORICAL, blocks),
  ...fromD3<(position: number) => string>('interpolate', CONTINUOUS, (css) => (at) => channelsOf(css(at))),
  // d3 runs this one the other way from ColorBrewer and Matplotlib.
  puor: through(d3.schemePuOr[11].toReversed()),
  tab10: blocks(d3.schemeCategory10),
  cubehelix: (at) => channelsOf(d3.interpolateCubehelixDefault(at)),
  terrain: through('333399 0099ff 00cc66 ffff99 805c54 ffffff'.split(' '), [0, 0.15, 0.25, 0.5, 0.75, 1]),
  coolwarm: through('3b4cc0 6282ea 8db0fe b8d0f9 dddddd f5c4ad f49a7b de604d b40426'.split(' ')),
  seismic: through('00004d 0000ff ffffff ff0000 800000'.split(' ')),
  bwr: through('0000ff ffffff ff0000'.split(' ')),
  bone: through('000000 515171 a6c6c6 ffffff'.split(' '), [0, 0.365, 0.746, 1]),
  hot: through('0b0000 ff0000 ffff00 ffffff'.split(' '), [0, 0.365, 0.746, 1]),
  jet: (at) => [
    Math.min((at - 0.35) / 0.31, 0.5 + (1 - at) / 0.22),
    Math.min((at - 0.125) / 0.25, (0.91 - at) / 0.27),
    Math.min(0.5 + at / 0.22, (0.65 - at) / 0.31),
  ],
  gray: (at) => [at, at, at],
  binary: (at) => [1 - at, 1 - at, 1 - at],
  cool: (at) => [at, 1 - at, 1],
  spring: (at) => [1, at, 1 - at],
  summer: (at) => [at, 0.5 + at / 2, 0.4],
  autumn: (at) => [1, at, 0],
  winter: (at) => [0, at, 1 - at / 2],
  copper: (at) => [at / 0.8095, at * 0.7812, at * 0.4975],
  afmhot: (at) => [2 * at, 2 * at - 0.5, 2 * at - 1],
  ocean: (at) => [3 * at - 2, Math.abs(3 * at - 1) / 2, at],
  rainbow: (at) => [Math.abs(2 * at - 0.5), Math.sin(Math.PI * at), Math.cos((Math.PI * at) / 2)],
};

const built = new Map<string, Uint8Array>();

/** Each also has a reversed form, whose name ends in `_r`. */
export function colormapNames(): string[] {
  return Object.keys(RAMPS).sort();
}

/** 256 colours as red, green, blue and alpha bytes. The array is shared: do not change it. */
export function namedColormap(name: string): Uint8Array {
  const key = name.toLowerCase();
  const known = built.get(key);
  if (known) return known;
  const base = key.replace(/_r$/, '');
  if (!Object.hasOwn(RAMPS, base)) {
    throw new InvalidArgumentError(
      `colormap "${name.slice(0, 80)}" is unknown; give JSON, or one of ${colormapNames().join(', ')}, with _r to reverse it.`,
    );
  }
  const colours = new Uint8ClampedArray(SHADES * 4).fill(255);
  for (let shade = 0; shade < SHADES; shade++) {
    const colour = RAMPS[base](shade / (SHADES - 1)).map((channel) => channel * 255);
    colours.set(colour, 4 * (base === key ? shade : SHADES - 1 - shade));
  }
  const palette = new Uint8Array(colours.buffer);
  built.set(key, palette);
  return palette;
}
