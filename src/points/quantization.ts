import { InvalidArgumentError } from '../errors.js';
import type { Column, PointBatch } from './batch.js';
import type { Channel } from './channels.js';

const QUANTIZED: Readonly<Record<string, readonly string[]>> = {
  x: ['X'],
  y: ['Y'],
  z: ['Z'],
  t: ['GpsTime', 'GpsTimeAdjusted'],
};

/** The step for each channel that a string such as `xyz@0.01,t@0.0000001` names. */
export function parseQuantization(text: string): Map<string, number> {
  const steps = new Map<string, number>();
  for (const part of text.split(',')) {
    const [, letters, scale] = /^\s*([xyzt]+)\s*@\s*([-+.\de]+)\s*$/i.exec(part) ?? [];
    const step = Math.abs(Number(scale));
    if (!(Number.isFinite(step) && Number.isFinite(1 / step))) {
      throw new InvalidArgumentError(
        `quantize takes the letters x, y, z and t with scales that are not zero, as in xyz@0.01,t@0.0000001; got "${part}".`,
      );
    }
    for (const letter of letters.toLowerCase()) for (const name of QUANTIZED[letter]) steps.set(name, step);
  }
  return steps;
}

/**
 * The value of a whole number of steps. For a step such as 0.01 that is the double nearest the decimal,
 * 848899.7, which multiplying misses: 848899.7000000001.
 */
export function stepValue(step: number, offset = 0): (steps: number) => number {
  const perUnit = Math.round(1 / step);
  const start = Math.round(offset * perUnit);
  const isDecimal = 1 / perUnit === step && start / perUnit === offset && Math.abs(start) < 2 ** 52;
  return isDecimal ? (steps) => (steps + start) / perUnit : (steps) => steps * step + offset;
}

function quantizeColumn(column: Column, step: number): Column {
  const valueOf = stepValue(step);
  const needsTidying = !Number.isInteger(step) && 1 / Math.round(1 / step) !== step;
  const round = (value: number): number => {
    const steps = Math.round(value / step);
    if (!Number.isSafeInteger(steps)) return value;
    return needsTidying ? Number(valueOf(steps).toPrecision(15)) : valueOf(steps);
  };
  return column instanceof Float64Array
    ? column.map(round)
    : column.map((cell) => (typeof cell === 'number' ? round(cell) : cell));
}

export function quantizeBatch(
  { length, columns }: PointBatch,
  channels: readonly Channel[],
  steps: ReadonlyMap<string, number>,
): PointBatch {
  const rounded = columns.map((column, place) => {
    const step = steps.get(channels[place].name);
    return step ? quantizeColumn(column, step) : column;
  });
  return { length, columns: rounded };
}
