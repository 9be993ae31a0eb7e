/** An operation on numbers. A condition gives 1 or 0. */
export type Operation = (...operands: number[]) => number;

export interface Infix {
  readonly precedence: number;
  readonly operation: Operation;
  readonly kind: 'logic' | 'bits' | 'comparison' | 'arithmetic' | 'power';
}

/** NaN is false, as zero is. */
export const not: Operation = (a) => (a ? 0 : 1);
export const negate: Operation = (a) => -a;
export const add: Operation = (a, b) => a + b;
export const subtract: Operation = (a, b) => a - b;
export const multiply: Operation = (a, b) => a * b;
export const divide: Operation = (a, b) => a / b;

const or: Operation = (a, b) => (a || b ? 1 : 0);
const and: Operation = (a, b) => (a && b ? 1 : 0);
const equal: Operation = (a, b) => (a === b ? 1 : 0);
const unequal: Operation = (a, b) => (a !== b ? 1 : 0);

/** The word `not` takes a whole comparison; a sign takes only a power, so that -2**2 is -4. */
export const NOT_PRECEDENCE = 5;
export const SIGN_PRECEDENCE = 8;

function level(precedence: number, kind: Infix['kind'], all: Record<string, Operation>): [string, Infix][] {
  return Object.entries(all).map(([symbol, operation]) => [symbol, { precedence, kind, operation }]);
}

export const INFIXES: ReadonlyMap<string, Infix> = new Map([
  ...level(1, 'logic', { '||': or, or }),
  ...level(2, 'logic', { '&&': and, and }),
  ...level(3, 'bits', { '|': (a, b) => (a | b) >>> 0 }),
  ...level(4, 'bits', { '&': (a, b) => (a & b) >>> 0 }),
  ...level(5, 'comparison', {
    '==': equal,
    '=': equal,
    '!=': unequal,
    '<>': unequal,
    '<': (a, b) => (a < b ? 1 : 0),
    '<=': (a, b) => (a <= b ? 1 : 0),
    '>': (a, b) => (a > b ? 1 : 0),
    '>=': (a, b) => (a >= b ? 1 : 0),
  }),
  ...level(6, 'arithmetic', { '+': add, '-': subtract }),
  ...level(7, 'arithmetic', { '*': multiply, '/': divide, '%': (a, b) => a - b * Math.floor(a / b) }),
  ...level(8, 'power', { '**': Math.pow, '^': Math.pow }),
]);

const { abs, sqrt, exp, expm1, log, log2, log10, log1p, floor, ceil, round, trunc, sign } = Math;
const { sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, min, max, pow, hypot } = Math;

/** Each takes as many arguments as its `length`. The second spellings are NumPy's. */
export const FUNCTIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries<Operation>({
    where: (condition, a, b) => (condition ? a : b),
    clip: (value, low, high) => min(max(value, low), high),
    isnan: (value) => (Number.isNaN(value) ? 1 : 0),
    ...{ abs, sqrt, exp, expm1, log, log2, log10, log1p, floor, ceil, round, trunc, sign, min, max, pow },
    ...{ hypot, sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh },
    ...{ minimum: min, maximum: max, arcsin: asin, arccos: acos, arctan: atan, arctan2: atan2 },
  }),
);

export const CONSTANTS: ReadonlyMap<string, number> = new Map(
  Object.entries({ pi: Math.PI, nan: NaN, inf: Infinity, true: 1, false: 0 }),
);
