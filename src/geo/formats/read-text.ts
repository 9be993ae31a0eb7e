import { type CrsDefinition, refuse } from '../definition.js';
import { identify, systemByCode } from '../registry/systems.js';
import { readProjString } from './proj-string.js';
import { readWkt } from './read-wkt.js';

const OGC_CODES = new Map([
  ['84', '4326'],
  ['83', '4269'],
  ['27', '4267'],
]);

/** Each gives an authority and a code. The first horizontal part of a compound is taken. */
const CODE_FORMS = [
  /^(?:\+?init=)?(?:(EPSG|ESRI|OGC|CRS|OSGEO)::?)?(\d+|CRS\d\dh?)(?:\+(?:EPSG:)?\d+| \+(?:no_defs|type=crs))*$/i,
  /^urn:(?:x-)?ogc:def:crs(?:,crs)?:(EPSG|ESRI|OGC):(?:[\d.]*:)?(\w+)(?:,crs:[\w:.]+)?$/i,
  /^https?:\/\/www\.opengis\.net\/def\/crs\/(EPSG|ESRI|OGC)\/[\d.]+\/(\w+)$/i,
  /^https?:\/\/www\.opengis\.net\/gml\/srs\/(epsg)\.xml#(\d+)$/i,
];

function codeIn(text: string): string | undefined {
  if (/^WGS ?84$/i.test(text)) return '4326';
  const [, authority = '', code] = CODE_FORMS.map((form) => form.exec(text)).find(Boolean) ?? [];
  if (code === undefined) return undefined;
  if (/^CRS/i.test(authority) || /^CRS/i.test(code)) return OGC_CODES.get(code.replace(/\D/g, ''));
  return authority.toUpperCase() === 'ESRI' ? `ESRI:${code}` : code;
}

/** Reads a code, WKT or a PROJ string. */
export function readCrsText(text: string): CrsDefinition {
  const code = codeIn(text);
  if (code) return systemByCode(code);
  if (/^\w+\s*[[(]/.test(text)) return identify(readWkt(text));
  // The plus signs are optional, since a query string turns them into spaces.
  if (/(^|[\s+])proj=/.test(text)) return identify(readProjString(text));
  return refuse('give a code such as EPSG:4326, WKT or a PROJ string');
}
