import proj4 from 'proj4';
import { type Bounds, boundsOfPoints, type Point } from './bounds.js';
import type { Crs } from './crs.js';

export function projector(from: Crs, to: Crs): (x: number, y: number) => Point {
  if (from.equals(to)) return (x, y) => [x, y];
  const converter = proj4(from.id, to.id);
  return (x, y) => {
    try {
      return converter.forward([x, y]) as unknown as Point;
    } catch {
      return [NaN, NaN];
    }
  };
}

export function transformBounds([minX, minY, maxX, maxY]: Bounds, from: Crs, to: Crs): Bounds | undefined {
  const project = projector(from, to);
  const points: Point[] = [];
  for (let i = 0; i <= 8; i++) {
    for (let j = 0; j <= 8; j++)
      points.push(project(minX + ((maxX - minX) * i) / 8, minY + ((maxY - minY) * j) / 8));
  }
  return boundsOfPoints(points);
}
