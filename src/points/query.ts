import { InvalidArgumentError } from '../errors.js';
import { type Crs, WGS84 } from '../geo/crs.js';
import type { PointBatch } from './batch.js';
import { peek } from './byte-stream.js';
import { AXES, type Channel, indexOfChannel, pickChannels } from './channels.js';
import { planExtract } from './extract.js';
import { writeLas } from './output/las-writer.js';
import { delimited, geoJson, json, type TextFormat, writeText } from './output/text-formats.js';
import { crsParameter, type PointParameters } from './parameters.js';
import type { PointCloud } from './point-cloud.js';

export { POINT_PARAMETERS } from './parameters.js';

export interface PointExport {
  readonly contentType: string;
  /** With no dot. */
  readonly extension: string;
  readonly body: AsyncIterable<Uint8Array>;
}

interface Format {
  readonly contentType: string;
  /** The channels to write, where those asked for will not do as they are. */
  readonly arrange?: (asked: readonly Channel[], cloud: PointCloud, areNamed: boolean) => Channel[];
  readonly write: (
    channels: readonly Channel[],
    read: () => AsyncIterable<PointBatch>,
    crs?: Crs,
  ) => AsyncIterable<Uint8Array>;
}

function asText(formatFor: (channels: readonly Channel[]) => TextFormat): Format['write'] {
  return (channels, read) => writeText(formatFor(channels), read());
}

/** The cloud's channels of these names, then the rest of those asked for. */
function ledBy(names: readonly string[], asked: readonly Channel[], { channels }: PointCloud): Channel[] {
  const leaders = names.flatMap((name) => channels[indexOfChannel(channels, name)] ?? []);
  return [...new Set([...leaders, ...asked])];
}

function lasChannels(asked: readonly Channel[], cloud: PointCloud, areNamed: boolean): Channel[] {
  const text = asked.find(({ type }) => type === 'text');
  if (text && areNamed)
    throw new InvalidArgumentError(`channels: ${text.name} holds text, which LAS cannot.`);
  return ledBy(AXES, asked, cloud).filter(({ type }) => type !== 'text');
}

const FORMATS = new Map<string, Format>([
  ['csv', { contentType: 'text/csv; charset=utf-8', write: asText((channels) => delimited(channels, ',')) }],
  [
    'txt',
    { contentType: 'text/plain; charset=utf-8', write: asText((channels) => delimited(channels, ' ')) },
  ],
  ['json', { contentType: 'application/json', write: asText(json) }],
  [
    'geojson',
    {
      contentType: 'application/geo+json',
      arrange: (asked, cloud) => ledBy(indexOfChannel(asked, 'Z') < 0 ? ['X', 'Y'] : AXES, asked, cloud),
      write: asText(geoJson),
    },
  ],
  ['las', { contentType: 'application/vnd.las', arrange: lasChannels, write: writeLas }],
]);

export const POINT_FORMATS: readonly string[] = [...FORMATS.keys()];

/** A name may itself hold a comma. */
function namesIn(list: string, channels: readonly Channel[]): string[] {
  return indexOfChannel(channels, list) >= 0 ? [list] : list.split(',').map((name) => name.trim());
}

/**
 * The points that the parameters ask for, as a file. It resolves once the first of the body is ready, so a bad
 * parameter, and most faults of the index, are thrown here and not in the middle of a reply.
 */
export async function exportPoints(
  cloud: PointCloud,
  parameters: PointParameters,
  signal?: AbortSignal,
  { maxExpressionLength }: { readonly maxExpressionLength?: number } = {},
): Promise<PointExport> {
  const extension = parameters.format?.toLowerCase() ?? 'csv';
  const format = FORMATS.get(extension);
  if (!format) {
    throw new InvalidArgumentError(
      `format must be one of ${POINT_FORMATS.join(', ')}; got "${parameters.format}".`,
    );
  }
  const crs = crsParameter('crs', parameters.crs);
  const isGeoJson = extension === 'geojson';
  if (isGeoJson && crs && !crs.equals(WGS84)) {
    throw new InvalidArgumentError(
      `crs must be left out with format=geojson, which is in WGS 84; got ${crs.name}.`,
    );
  }
  const target = isGeoJson ? { crs: WGS84, need: 'format=geojson' } : crs && { crs, need: 'crs' };
  const named = parameters.channels === undefined ? undefined : namesIn(parameters.channels, cloud.channels);
  const asked = named
    ? pickChannels(cloud.channels, named).map((place) => cloud.channels[place])
    : cloud.channels;
  const channels = format.arrange?.(asked, cloud, named !== undefined) ?? asked;
  const read = planExtract(cloud, parameters, { channels, target, signal, maxExpressionLength });
  const { all } = await peek(format.write(channels, read, crs ?? cloud.crs), 1);
  return { contentType: format.contentType, extension, body: all };
}
