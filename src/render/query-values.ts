import { InvalidArgumentError } from '../errors.js';

export type Query = Readonly<Record<string, string | string[] | undefined>>;

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export function refuseValue(name: string, accepted: string, got: string): never {
  throw new InvalidArgumentError(`${name} must be ${accepted}; got "${got.slice(0, 80)}".`);
}

/** Every value of a parameter. An empty one counts as not given. */
export function valuesOf(query: Query, name: string): string[] {
  const given = query[name];
  if (given === undefined) return [];
  return (typeof given === 'string' ? [given] : given)
    .map((text) => text.trim())
    .filter((text) => text !== '');
}

export function valueOf(query: Query, name: string): string | undefined {
  const values = valuesOf(query, name);
  if (values.length > 1) refuseValue(name, 'given once', values.join('" and "'));
  return values[0];
}

/** NaN unless the text is a finite decimal number. The + of 1e+38 arrives from a URL as a space. */
export function decimalOf(text: string): number {
  const mended = text.trim().replace(/e /i, 'e+');
  const value = DECIMAL.test(mended) ? Number(mended) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export function numberOf(query: Query, name: string, min = -Infinity, max = Infinity): number | undefined {
  const text = valueOf(query, name);
  if (text === undefined) return undefined;
  const value = decimalOf(text);
  if (value >= min && value <= max) return value;
  refuseValue(
    name,
    `a number${min > -Infinity ? ` from ${min}` : ''}${max < Infinity ? ` to ${max}` : ''}`,
    text,
  );
}

export function choiceOf<Choice extends string>(
  query: Query,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  const text = valueOf(query, name);
  if (text === undefined) return undefined;
  return (
    choices.find((choice) => choice === text.toLowerCase()) ??
    refuseValue(name, `one of ${choices.join(', ')}`, text)
  );
}

/** `?a=1&b=2`, or nothing. */
export function queryString(query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, values = []]) =>
    [values]
      .flat()
      .map((value) => `${encodeURIComponent(name)}=${encodeURIComponent(value).replaceAll('%2C', ',')}`),
  );
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}
