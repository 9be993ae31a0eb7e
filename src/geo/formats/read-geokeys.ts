import {
  type CrsDefinition,
  type Datum,
  DEGREE,
  type Ellipsoid,
  ellipsoidFromAxes,
  quote,
  refuse,
  sameUnit,
} from '../definition.js';
import type { Parameter, Projection } from '../projections/methods.js';
import { datumByCode, ellipsoidByCode, meridianByCode, resolveDatum, unitByCode } from '../registry/parts.js';
import { identify, projectionByCode, systemByCode } from '../registry/systems.js';
import { type GeoKeys, KEY, MODEL, USER_DEFINED, WKT_PREFIX } from './geokey-ids.js';
import { type NamedValue, quantityOf, readNamedProjection } from './named-projection.js';
import { readWkt } from './read-wkt.js';
import { SPELLINGS } from './spellings.js';

/** Writers disagree on which key holds a parameter: of the natural origin, the false origin or the centre. */
const PARAMETER_KEYS: Partial<Record<Parameter, number[]>> = {
  lat_0: [3081, 3085, 3089],
  lon_0: [3080, 3084, 3088],
  k: [3092, 3093],
  x_0: [3082, 3086, 3090],
  y_0: [3083, 3087, 3091],
};

function numberAt(keys: GeoKeys, key: number): number | undefined {
  const value = keys.get(key);
  if (value === undefined || typeof value === 'number') return value;
  return typeof value === 'string' || value.length === 0 ? refuse(`key ${key} must be a number`) : value[0];
}

/** A key's code, unless it is undefined or user-defined. */
function codeAt(keys: GeoKeys, key: number): string | undefined {
  const code = numberAt(keys, key);
  return code && code !== USER_DEFINED ? String(code) : undefined;
}

function textAt(keys: GeoKeys, key: number): string {
  const value = keys.get(key);
  return typeof value === 'string' ? value : '';
}

/** The value after "label = " in a citation, as GDAL and Erdas write them. */
function cited(citation: string, label: string): string | undefined {
  return new RegExp(`(?:^|[|\\n])${label} = ([^|\\n]+)`).exec(citation)?.[1];
}

function nameIn(citation: string, label: string): string | undefined {
  return cited(citation, label) ?? /^[^|\n=]+(?=\||$)/.exec(citation)?.[0];
}

function unitAt(keys: GeoKeys, kind: 'length' | 'angle', key: number): number | undefined {
  const code = codeAt(keys, key);
  // Angles in keys are always decimal, even where the unit is one of the sexagesimal notations.
  if (code) return kind === 'angle' && /^91(07|08|10)$/.test(code) ? 1 : unitByCode(kind, code);
  const size = numberAt(keys, key + 1);
  return size && kind === 'angle' ? size / DEGREE : size;
}

function readEllipsoid(keys: GeoKeys, name = 'unknown'): Ellipsoid | undefined {
  const [code, axis] = [codeAt(keys, KEY.ellipsoid), numberAt(keys, KEY.semiMajor)];
  if (axis === undefined) return code ? ellipsoidByCode(code) : undefined;
  const unit = unitAt(keys, 'length', KEY.ellipsoidUnit) ?? 1;
  const [inverseFlattening, semiMinor] = [
    numberAt(keys, KEY.inverseFlattening),
    numberAt(keys, KEY.semiMinor),
  ];
  if (inverseFlattening !== undefined) return { name, semiMajor: axis * unit, inverseFlattening };
  if (semiMinor !== undefined) return ellipsoidFromAxes(name, axis * unit, semiMinor * unit);
  return code ? ellipsoidByCode(code) : refuse('the ellipsoid has only one axis');
}

/** `implied` is the datum of the coded projected system, if there is one. */
function readGeographic(keys: GeoKeys, implied?: Datum): CrsDefinition | undefined {
  const [systemCode, datumCode] = [codeAt(keys, KEY.geographicSystem), codeAt(keys, KEY.datum)];
  const system = systemCode ? systemByCode(systemCode) : undefined;
  if (system?.projection) refuse(`EPSG:${systemCode} is not a geographic system`);
  const known = system?.datum ?? (datumCode ? datumByCode(datumCode) : implied);
  const citation = textAt(keys, KEY.geographicCitation);
  const ellipsoid = known?.ellipsoid ?? readEllipsoid(keys, cited(citation, 'Ellipsoid'));
  if (!ellipsoid) return undefined;
  const unit = system?.unit ?? unitAt(keys, 'angle', KEY.angleUnit) ?? 1;
  const [meridian, longitude] = [codeAt(keys, KEY.primeMeridian), numberAt(keys, KEY.primeMeridianLongitude)];
  // GDAL 3 writes a wrong longitude for Paris when the unit is the grad.
  const isParis = cited(citation, 'Primem') === 'Paris';
  const stated = isParis
    ? meridianByCode('paris')
    : meridian
      ? meridianByCode(meridian)
      : longitude && longitude * unit;
  const shift = keys.get(KEY.toWgs84);
  const name = nameIn(citation, 'GCS Name') ?? 'unknown';
  const datum = resolveDatum({
    name: cited(citation, 'Datum') ?? name,
    ...known,
    ellipsoid,
    primeMeridian: (system ? undefined : stated) ?? known?.primeMeridian ?? 0,
    toWgs84: typeof shift === 'object' ? shift : undefined,
  });
  return { name, code: system?.code, datum, unit };
}

function readProjection(
  keys: GeoKeys,
  units: Record<'length' | 'angle' | 'ratio', number>,
): Projection | undefined {
  const [method, conversion] = [codeAt(keys, KEY.method), codeAt(keys, KEY.projection)];
  if (!method) return conversion ? projectionByCode(conversion) : undefined;
  const spellings = SPELLINGS.filter(({ geoTiff }) => geoTiff === Number(method));
  if (spellings.length === 0) refuse(`the projection method ${method} is not supported`);
  const values = spellings
    .flatMap(({ fields }) => fields)
    .flatMap(([parameter, name, key]): NamedValue[] => {
      const found = [key, ...(PARAMETER_KEYS[parameter] ?? [])].find((candidate) => keys.has(candidate));
      return found ? [[name, (numberAt(keys, found) ?? 0) * units[quantityOf(name)]]] : [];
    });
  if (values.length === 0 && conversion) return projectionByCode(conversion);
  return readNamedProjection(spellings[0].names[0], values);
}

function readProjected(keys: GeoKeys, name: string | undefined): CrsDefinition | undefined {
  const code = codeAt(keys, KEY.projectedSystem);
  const coded = code ? systemByCode(code) : undefined;
  if (coded && !coded.projection) return coded;
  const unit = unitAt(keys, 'length', KEY.lengthUnit) ?? coded?.unit ?? 1;
  if (coded && !codeAt(keys, KEY.method)) {
    return sameUnit(unit, coded.unit) ? coded : identify({ ...coded, unit });
  }
  // GDAL marks Web Mercator only by its name when it spells it by parameters.
  const isWeb = /Google.Maps.Global.Mercator|Pseudo.Mercator|Web.Mercator|Popular.Visualisation/i.test(
    name ?? '',
  );
  const base = readGeographic(keys, coded?.datum);
  const read = (angle: number): CrsDefinition | undefined => {
    let projection = readProjection(keys, { length: unit, angle, ratio: 1 });
    if (!projection) return undefined;
    if (!base) refuse('it has a projection but no datum or ellipsoid');
    if (isWeb && projection.method === 'merc') projection = { ...projection, method: 'webmerc' };
    return identify({ name: name ?? 'unknown', code, datum: base.datum, projection, unit });
  };
  // GDAL long wrote degrees whatever the unit. Where only the stated unit gives a known system, it was obeyed.
  const angle = unitAt(keys, 'angle', KEY.angleUnit) ?? base?.unit ?? 1;
  if (angle === 1) return read(1);
  const inDegrees = attempt(() => read(1));
  const asStated = inDegrees?.code ? undefined : attempt(() => read(angle));
  return asStated && (asStated.code || !inDegrees || angle > 1) ? asStated : read(1);
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function readGeoKeys(keys: GeoKeys): CrsDefinition | undefined {
  const model = numberAt(keys, KEY.modelType);
  if (model === MODEL.geocentric) refuse('a geocentric system is not a map');
  const citations = [KEY.projectedCitation, KEY.citation, KEY.geographicCitation].map((key) =>
    textAt(keys, key),
  );
  const wkt = citations.find((citation) => citation.includes(WKT_PREFIX))?.split(WKT_PREFIX)[1];
  if (wkt && !codeAt(keys, KEY.projectedSystem)) return identify(readWkt(wkt));

  const name =
    nameIn(citations[0], 'PCS Name') ??
    nameIn(citations[1], 'PCS Name') ??
    cited(citations[1], 'Projection Name');
  const projected = model === MODEL.geographic ? undefined : readProjected(keys, name);
  if (projected) return projected;
  const base = readGeographic(keys);
  const claimsProjection = model === MODEL.projected || numberAt(keys, KEY.projectedSystem) === USER_DEFINED;
  if (base && (model === MODEL.geographic || (!claimsProjection && model !== USER_DEFINED)))
    return identify(base);
  if (base) refuse(`${name ? quote(name) : 'it'} has a datum but no projection`);
  if (model === MODEL.geographic && keys.has(KEY.geographicSystem)) refuse('it has no datum or ellipsoid');
  if (claimsProjection && name) refuse(`${quote(name)} is named but not defined`);
  const unit = unitAt(keys, 'length', KEY.lengthUnit);
  return name && unit ? { name, unit } : undefined;
}
