import { InvalidArgumentError, SourceError } from '../errors.js';
import { type Crs, parseCrs } from '../geo/crs.js';
import { decimalOf } from '../render/query-values.js';
import type { PointCloud } from './point-cloud.js';

export const POINT_PARAMETERS = {
  bounds:
    'minx,miny,maxx,maxy or minx,miny,minz,maxx,maxy,maxz. Edges are included; inf and -inf are allowed',
  bounds_crs: "The CRS of bounds. Default: the cloud's",
  crs: "The CRS of the output's X and Y. Default: the cloud's",
  fraction: 'More than 0 and at most 1. 0.1 keeps every tenth point of the file',
  count: 'The most points to give',
  channels: 'Which channels, in what order: names such as X,Y,Z,Intensity, or format letters such as xyzi',
  where: 'A filter such as Classification==2',
  quantize: 'Rounds the output, as in xyz@0.01,t@0.0000001',
  format: 'csv (default), txt, json, geojson or las',
} as const;

export type PointParameters = { readonly [Name in keyof typeof POINT_PARAMETERS]?: string };

const INFINITE = /^[-+]?inf(inity)?$/i;

function toNumber(text: string): number {
  if (INFINITE.test(text.trim())) return text.includes('-') ? -Infinity : Infinity;
  return decimalOf(text);
}

export function numberParameter(name: 'fraction' | 'count', text?: string): number | undefined {
  if (text === undefined) return undefined;
  const value = toNumber(text);
  if (!Number.isNaN(value)) return value;
  const accepted = name === 'count' ? 'a whole number from 0' : 'a number that is more than 0 and at most 1';
  throw new InvalidArgumentError(`${name} must be ${accepted}; got "${text}".`);
}

export function boundsParameter(text?: string): number[] | undefined {
  const edges = text?.split(',').map(toNumber);
  if (!edges || ([4, 6].includes(edges.length) && !edges.some(Number.isNaN))) return edges;
  throw new InvalidArgumentError(
    `bounds must be the numbers minx,miny,maxx,maxy or minx,miny,minz,maxx,maxy,maxz, where inf and -inf are allowed; got "${text}".`,
  );
}

export function crsParameter(name: 'crs' | 'bounds_crs', text?: string): Crs | undefined {
  try {
    return text === undefined ? undefined : parseCrs(text);
  } catch (error) {
    throw error instanceof InvalidArgumentError
      ? new InvalidArgumentError(`${name}: ${error.message}`)
      : error;
  }
}

/** The cloud's CRS, where the points must be reprojected to `other`; undefined where they need not. */
export function crsToLeave(cloud: PointCloud, other: Crs | undefined, need: string): Crs | undefined {
  const { name, crs, crsError } = cloud;
  if (!other || crs?.equals(other)) return undefined;
  if (!other.onEarth) throw new InvalidArgumentError(`${need} needs a CRS on Earth; got ${other.name}.`);
  if (crs?.onEarth) return crs;
  // --source-crs is only for points that name no system.
  const advice =
    (crs ?? crsError)
      ? "Give one as the layer's crs in the configuration."
      : 'Give one in a .prj file, the configuration or --source-crs.';
  throw new SourceError(
    `${need} needs the points to have a CRS on Earth. ${crsError ?? `${name} has none.`} ${advice}`,
  );
}
