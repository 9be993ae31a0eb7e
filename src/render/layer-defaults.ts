import type { Query } from './query-values.js';

/** Parameters that stand in for one another. */
const CHOICE = ['bands', 'bidx', 'expression'];
const COLOURS = ['colormap', 'colormap_name'];

/**
 * A request's rendering parameters over its layer's. A default stretch and colour map suit only the
 * default values, so they lapse where the request asks for values of another kind. An empty parameter
 * clears its default.
 */
export function withLayerDefaults(query: Query, defaults: Query): Query {
  const given = Object.fromEntries(Object.entries(query).filter(([, value]) => value !== undefined));
  const merged = { ...defaults };
  const names = (group: readonly string[]): boolean => group.some((name) => name in given);
  const changes = (name: string): boolean => String(merged[name] ?? '') !== String(defaults[name] ?? '');
  const drop = (group: readonly string[]): void => group.forEach((name) => (merged[name] = given[name]));
  if (names(CHOICE)) drop(CHOICE);
  if (names(COLOURS)) drop(COLOURS);
  Object.assign(merged, given);
  if (changes('expression') || changes('algorithm')) drop(['rescale', ...COLOURS]);
  return merged;
}
