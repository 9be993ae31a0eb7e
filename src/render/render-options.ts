import { InvalidArgumentError, LimitError } from '../errors.js';
import { type BandNumber, DEFAULT_MAX_BANDS, fromZero, parseBands } from '../raster/band-list.js';
import { FILL_METHODS, type Resampling, RESAMPLINGS, type Transparency } from '../raster/read-options.js';
import { type ColorClasses, parseColorClasses } from './color-classes.js';
import { namedColormap } from './colormaps.js';
import { checkExpressionLength, DEFAULT_MAX_EXPRESSION_LENGTH } from './expression.js';
import { choiceOf, decimalOf, numberOf, type Query, refuseValue, valueOf, valuesOf } from './query-values.js';

const ALGORITHMS = ['hillshade', 'slope', 'terrarium', 'terrainrgb'] as const;

export type ValueRange = readonly [min: number, max: number];

export interface RenderOptions extends Transparency {
  /** From 0. */
  readonly bands?: readonly BandNumber[];
  /** One for each output band. */
  readonly expression?: readonly string[];
  readonly unscale?: boolean;
  readonly rescale?: readonly ValueRange[];
  /** 256 RGBA colours for a stretched band, or colours for its values. */
  readonly colormap?: Uint8Array | ColorClasses;
  readonly algorithm?: (typeof ALGORITHMS)[number];
  readonly azimuth?: number;
  readonly altitude?: number;
  readonly exaggeration?: number;
  readonly nodataHeight?: number;
  readonly resampling?: Resampling;
  readonly background?: readonly [red: number, green: number, blue: number];
  readonly quality?: number;
}

export interface RenderLimits {
  readonly maxBands: number;
  readonly maxExpressionLength: number;
}

export const RENDER_PARAMETERS = {
  bands: 'The bands to use, from 1, as in 4,3,2 or 3-1. Z is a band of zeros.',
  bidx: 'One band, from 1; repeat it for more. Another way to write bands.',
  expression: 'Band arithmetic, as in (b4-b1)/(b4+b1), with ; between output bands.',
  unscale: "true applies each band's scale and offset first.",
  rescale: 'min,max: the values shown darkest and brightest. Once, or once a band.',
  colormap: 'The name of a colour map, such as viridis, or JSON of values or intervals to colours.',
  colormap_name: 'Another name for colormap.',
  algorithm: `Treats the band as heights: ${ALGORITHMS.join(', ')}.`,
  azimuth: 'Where the light of a hillshade comes from, in degrees clockwise from north. Default: 315.',
  altitude: 'The height of that light, in degrees above the horizon. Default: 45.',
  exaggeration: 'Multiplies the heights that an algorithm uses. Default: 1.',
  nodata_height:
    'The height in metres that terrarium and terrainrgb give where there is no data. Default: 0.',
  resampling: `One of ${RESAMPLINGS.join(', ')}. Default: bilinear, and nearest for palettes.`,
  nodata: "The value that marks missing pixels, in place of the source's: one, or one a band.",
  fill: 'How nodata is matched: hard (exactly), fuzzy (within fuzz) or copy (not at all).',
  fuzz: 'How far from nodata every band of a missing pixel may be. Default: 3. It implies fill=fuzzy.',
  background: 'RRGGBB: the colour under JPEG and padding.',
  quality: 'JPEG and WebP quality, from 1 to 100. Default: 85.',
} as const;

const DEFAULT_LIMITS: RenderLimits = {
  maxBands: DEFAULT_MAX_BANDS,
  maxExpressionLength: DEFAULT_MAX_EXPRESSION_LENGTH,
};

/** Reads the rendering parameters of a query, and ignores its others. What is not given is undefined. */
export function parseRenderOptions(query: Query, limits: RenderLimits = DEFAULT_LIMITS): RenderOptions {
  const bands = bandsOf(query, limits.maxBands);
  const expression = expressionOf(query, limits);
  if (bands && expression) throw new InvalidArgumentError('Give bands or expression, not both.');
  const fuzz = numberOf(query, 'fuzz', 0);
  const quality = numberOf(query, 'quality', 1, 100);
  const unscale = choiceOf(query, 'unscale', ['true', 'false']);
  return {
    bands,
    expression,
    unscale: unscale && unscale === 'true',
    rescale: rescaleOf(query),
    colormap: colormapOf(query),
    algorithm: choiceOf(query, 'algorithm', ALGORITHMS),
    azimuth: numberOf(query, 'azimuth', 0, 360),
    altitude: numberOf(query, 'altitude', 0, 90),
    exaggeration: numberOf(query, 'exaggeration', -1e6, 1e6),
    nodataHeight: numberOf(query, 'nodata_height'),
    resampling: choiceOf(query, 'resampling', RESAMPLINGS),
    nodata: nodataOf(query),
    fill: choiceOf(query, 'fill', FILL_METHODS) ?? (fuzz === undefined ? undefined : 'fuzzy'),
    fuzz,
    background: backgroundOf(query),
    quality: quality && Math.round(quality),
  };
}

/** Whether the picture's colours stand for heights, which a lossy format would ruin. */
export function encodesHeights({ algorithm }: RenderOptions): boolean {
  return algorithm === 'terrarium' || algorithm === 'terrainrgb';
}

function bandsOf(query: Query, maxBands: number): BandNumber[] | undefined {
  const [listed, indexes] = [valuesOf(query, 'bands'), valuesOf(query, 'bidx')];
  if (listed.length > 0 && indexes.length > 0)
    throw new InvalidArgumentError('Give bands or bidx, not both.');
  const text = [...listed, ...indexes].join();
  if (text === '') return undefined;
  const name = listed.length > 0 ? 'bands' : 'bidx';
  const bands = parseBands(text, { maxBands, name });
  if (bands.includes(0)) refuseValue(name, 'counted from 1', text);
  return fromZero(bands);
}

function expressionOf(query: Query, limits: RenderLimits): string[] | undefined {
  const text = valueOf(query, 'expression');
  if (text === undefined) return undefined;
  checkExpressionLength(text, { maxLength: limits.maxExpressionLength });
  const parts = text.replace(/;$/, '').split(';');
  if (parts.length > limits.maxBands) {
    throw new LimitError(`expression makes ${parts.length} bands; the limit is ${limits.maxBands}.`);
  }
  return parts;
}

function rescaleOf(query: Query): ValueRange[] | undefined {
  const ranges = valuesOf(query, 'rescale')
    .flatMap((text) => text.split(';'))
    .map((text): ValueRange => {
      const [min, max, extra] = text.split(',').map(decimalOf);
      return min < max && extra === undefined
        ? [min, max]
        : refuseValue('rescale', 'min,max, with min below max', text);
    });
  return ranges.length > 0 ? ranges : undefined;
}

function colormapOf(query: Query): RenderOptions['colormap'] {
  const [map, name] = [valueOf(query, 'colormap'), valueOf(query, 'colormap_name')];
  if (map && name) throw new InvalidArgumentError('Give colormap or colormap_name, not both.');
  const text = map ?? name;
  if (text === undefined) return undefined;
  return /^[[{]/.test(text) ? parseColorClasses(text) : namedColormap(text);
}

/** One sample, or one for each band. YAML writes nan and inf after a dot. */
export function parseSamples(text: string, name: string): number | number[] {
  const values = text.split(',').map((part) => {
    if (/^\s*\.?nan\s*$/i.test(part)) return NaN;
    if (/^\s*[-+]?\.?inf(inity)?\s*$/i.test(part)) return part.includes('-') ? -Infinity : Infinity;
    const value = decimalOf(part);
    return Number.isNaN(value) ? refuseValue(name, 'a number or nan, or one for each band', text) : value;
  });
  return values.length === 1 ? values[0] : values;
}

function nodataOf(query: Query): RenderOptions['nodata'] {
  const text = valueOf(query, 'nodata');
  return text === undefined ? undefined : parseSamples(text, 'nodata');
}

function backgroundOf(query: Query): RenderOptions['background'] {
  const text = valueOf(query, 'background');
  if (text === undefined) return undefined;
  if (!/^#?[\da-f]{6}$/i.test(text)) refuseValue('background', 'RRGGBB, in hexadecimal', text);
  const [red, green, blue] = Buffer.from(text.slice(-6), 'hex');
  return [red, green, blue];
}
