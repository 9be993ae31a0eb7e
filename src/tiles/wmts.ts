import type { Bounds } from '../geo/bounds.js';
import { WEB_MERCATOR, WGS84 } from '../geo/crs.js';
import { pixelSize } from '../geo/geotransform.js';
import { projector } from '../geo/projector.js';
import { transformOf } from '../raster/resampling/placement.js';
import { withoutCrossing } from './extent.js';
import { matrixSize, TILE_SIZE, WORLD_SETS, type WorldSetId } from './tile-matrix-set.js';
import { withinMercator } from './tilejson.js';
import { element, type Markup, xmlDocument } from './xml.js';

export interface WmtsLayer {
  readonly id: string;
  readonly title?: string;
  readonly attribution?: string;
  readonly wgs84Bounds: Bounds;
  readonly maxZoom: number;
}

export const WMTS_FORMATS = {
  'image/png': 'png',
  'image/jpeg': 'jpg',
  'image/webp': 'webp',
  'image/tiff': 'tif',
} as const;
export const INFO_FORMATS = { 'application/json': 'json', 'text/plain': 'txt' } as const;
export const WMTS_OPERATIONS = ['GetCapabilities', 'GetTile', 'GetFeatureInfo'] as const;
export const WMTS_SECTIONS = [
  'ServiceIdentification',
  'ServiceProvider',
  'OperationsMetadata',
  'Contents',
  'Themes',
  'All',
] as const;

const SET_IDS = Object.keys(WORLD_SETS) as WorldSetId[];
const OWS = 'http://www.opengis.net/ows/1.1';
/** The standard's pixel, in metres. */
const SCREEN_PIXEL = 0.00028;
/** The OGC's definition of WebMercatorQuad goes this deep. */
const LISTED_ZOOMS = 24;

/** CRS84 puts longitude first, so every corner here is x then y. */
const SET_FACTS: Readonly<Record<WorldSetId, { crs: string; metresPerUnit: number; scaleSet?: string }>> = {
  WebMercatorQuad: {
    crs: 'urn:ogc:def:crs:EPSG::3857',
    metresPerUnit: 1,
    scaleSet: 'urn:ogc:def:wkss:OGC:1.0:GoogleMapsCompatible',
  },
  WorldCRS84Quad: { crs: 'urn:ogc:def:crs:OGC:1.3:CRS84', metresPerUnit: (Math.PI * 6378137) / 180 },
};

function matrixSet(id: WorldSetId, lastZoom: number): Markup {
  const set = WORLD_SETS[id];
  const { crs, metresPerUnit, scaleSet } = SET_FACTS[id];
  const transform = transformOf(set.grid);
  const matrices = Array.from({ length: lastZoom + 1 }, (_, zoom) => {
    const { width, height } = matrixSize(set, zoom);
    return element('TileMatrix', [
      element('ows:Identifier', zoom),
      element(
        'ScaleDenominator',
        (pixelSize(transform)[0] * 2 ** (set.topZoom - zoom) * metresPerUnit) / SCREEN_PIXEL,
      ),
      element('TopLeftCorner', `${transform[0]} ${transform[3]}`),
      element('TileWidth', TILE_SIZE),
      element('TileHeight', TILE_SIZE),
      element('MatrixWidth', width),
      element('MatrixHeight', height),
    ]);
  });
  return element('TileMatrixSet', [
    element('ows:Identifier', id),
    element('ows:SupportedCRS', crs),
    scaleSet && element('WellKnownScaleSet', scaleSet),
    matrices,
  ]);
}

function corners([west, south, east, north]: Bounds): Markup[] {
  return [element('ows:LowerCorner', `${west} ${south}`), element('ows:UpperCorner', `${east} ${north}`)];
}

function boundsIn(set: WorldSetId, bounds: Bounds): Bounds {
  if (set === 'WorldCRS84Quad') return bounds;
  const [project, [west, south, east, north]] = [projector(WGS84, WEB_MERCATOR), withinMercator(bounds)];
  return [...project(west, south), ...project(east, north)];
}

/** There are no TileMatrixLimits: the schema rejects a row or column of 0, and a tile off the data is clear anyway. */
function layerOf({ id, title, attribution, wgs84Bounds }: WmtsLayer, link: (path: string) => string): Markup {
  const bounds = withoutCrossing(wgs84Bounds);
  const tile = `/wmts/1.0.0/${encodeURIComponent(id)}/default/{TileMatrixSet}/{TileMatrix}/{TileRow}/{TileCol}`;
  const resources = (
    formats: Readonly<Record<string, string>>,
    resourceType: string,
    path: string,
  ): Markup[] =>
    Object.entries(formats).map(([format, extension]) =>
      element('ResourceURL', '', { format, resourceType, template: link(`${path}.${extension}`) }),
    );
  return element('Layer', [
    element('ows:Title', title ?? id),
    attribution && element('ows:Abstract', attribution),
    element('ows:WGS84BoundingBox', corners(bounds)),
    element('ows:Identifier', id),
    // OpenLayers looks only at these for a layer's extent.
    SET_IDS.map((set) =>
      element('ows:BoundingBox', corners(boundsIn(set, bounds)), { crs: SET_FACTS[set].crs }),
    ),
    element('Style', element('ows:Identifier', 'default'), { isDefault: 'true' }),
    Object.keys(WMTS_FORMATS).map((format) => element('Format', format)),
    Object.keys(INFO_FORMATS).map((format) => element('InfoFormat', format)),
    SET_IDS.map((set) => element('TileMatrixSetLink', element('TileMatrixSet', set))),
    resources(WMTS_FORMATS, 'tile', tile),
    resources(INFO_FORMATS, 'FeatureInfo', `${tile}/{J}/{I}`),
  ]);
}

function operation(name: string, address: string): Markup {
  const encoding = element('ows:Constraint', element('ows:AllowedValues', element('ows:Value', 'KVP')), {
    name: 'GetEncoding',
  });
  const get = element('ows:Get', encoding, { 'xlink:href': address + (address.includes('?') ? '&' : '?') });
  return element('ows:Operation', element('ows:DCP', element('ows:HTTP', get)), { name });
}

/** WMTS 1.0.0 capabilities. `link` makes the absolute address of a path. */
export function wmtsCapabilities(
  layers: readonly WmtsLayer[],
  link: (path: string) => string,
  sections: readonly string[] = ['All'],
): string {
  const lastZoom = layers.reduce((deepest, { maxZoom }) => Math.max(deepest, maxZoom), LISTED_ZOOMS);
  const section = (name: string, content: Markup[], prefix = 'ows:'): Markup | undefined =>
    sections.includes('All') || sections.includes(name) ? element(prefix + name, content) : undefined;
  const content = [
    section('ServiceIdentification', [
      element('ows:Title', 'magtile'),
      element('ows:ServiceType', 'OGC WMTS'),
      element('ows:ServiceTypeVersion', '1.0.0'),
    ]),
    section(
      'OperationsMetadata',
      WMTS_OPERATIONS.map((name) => operation(name, link('/wmts'))),
    ),
    section(
      'Contents',
      [...layers.map((layer) => layerOf(layer, link)), ...SET_IDS.map((id) => matrixSet(id, lastZoom))],
      '',
    ),
    element('ServiceMetadataURL', '', { 'xlink:href': link('/wmts/1.0.0/WMTSCapabilities.xml') }),
  ];
  const attributes = {
    xmlns: 'http://www.opengis.net/wmts/1.0',
    'xmlns:ows': OWS,
    'xmlns:xlink': 'http://www.w3.org/1999/xlink',
    version: '1.0.0',
  };
  return xmlDocument(element('Capabilities', content, attributes));
}

export function owsExceptionReport(exceptionCode: string, text: string, locator?: string): string {
  const exception = element('ows:Exception', element('ows:ExceptionText', text), { exceptionCode, locator });
  return xmlDocument(
    element('ows:ExceptionReport', exception, { 'xmlns:ows': OWS, version: '1.0.0', 'xml:lang': 'en' }),
  );
}
