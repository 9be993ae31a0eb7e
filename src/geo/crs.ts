import proj4 from 'proj4';
import { InvalidArgumentError } from '../errors.js';

/** A horizontal coordinate system. Coordinates are x (easting, longitude) first, in the system's own units. */
export class Crs {
  readonly name: string;
  readonly epsg?: number;
  readonly isGeographic: boolean;
  readonly onEarth: boolean = true;
  readonly metresPerUnit: number;

  constructor(readonly id: string) {
    const projection = new proj4.Proj(id) as unknown as { projName: string; to_meter?: number };
    this.name = id;
    this.epsg = id.startsWith('EPSG:') ? Number(id.slice(5)) : undefined;
    this.isGeographic = projection.projName === 'longlat';
    this.metresPerUnit = projection.to_meter ?? 1;
  }

  equals(other: Crs): boolean {
    return this.id === other.id;
  }

  toWkt(): string {
    throw new InvalidArgumentError(`${this.id} cannot be written as WKT`);
  }
}

export function parseCrs(text: string): Crs {
  try {
    return new Crs(text.trim().replace(/^(epsg:)?(\d+)$/i, 'EPSG:$2'));
  } catch {
    throw new InvalidArgumentError(`the coordinate system "${text.slice(0, 80)}" is not understood`);
  }
}

export const WGS84 = parseCrs('EPSG:4326');
export const WEB_MERCATOR = parseCrs('EPSG:3857');
