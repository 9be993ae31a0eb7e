import { InvalidArgumentError, LimitError } from '../errors.js';
import {
  CONSTANTS,
  FUNCTIONS,
  INFIXES,
  negate,
  not,
  NOT_PRECEDENCE,
  type Operation,
  SIGN_PRECEDENCE,
} from './expression-operators.js';

/** One step of a program in postfix order: it pushes a value, or replaces its operands with their result. */
export type Step =
  { readonly constant: number } | { readonly variable: number } | { readonly operation: Operation };

const MAX_DEPTH = 64;
const NAMES_LISTED = 20;
const TOKEN =
  /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[\p{L}_][\p{L}\p{N}_]*|"[^"]*"|\*\*|&&|\|\||[<>=!]=|<>|\S/giu;

/** Precedence climbing. Each method returns whether what it read is a condition. */
export class ExpressionParser {
  readonly steps: Step[] = [];
  readonly #tokens: RegExpExecArray[];
  #next = 0;
  #depth = 0;

  constructor(
    text: string,
    private readonly variables: readonly string[],
    private readonly parameter: string,
  ) {
    this.#tokens = [...text.matchAll(TOKEN)];
    this.#expression(0);
    if (this.#token !== '') this.#unexpected('an operator');
  }

  get #token(): string {
    return this.#tokens[this.#next]?.[0] ?? '';
  }

  #expression(lowest: number): boolean {
    if (++this.#depth > MAX_DEPTH) {
      throw new LimitError(`${this.parameter} is nested more than ${MAX_DEPTH} deep.`);
    }
    let isCondition = this.#operand();
    for (let compared = false; ;) {
      const symbol = this.#token;
      const infix = INFIXES.get(symbol.toLowerCase());
      if (!infix || infix.precedence < lowest) break;
      const { kind, precedence, operation } = infix;
      if (compared && kind === 'comparison')
        this.#fail('comparisons cannot be chained; write a < b && b < c');
      compared = kind === 'comparison';
      this.#next++;
      const right = this.#expression(kind === 'power' ? precedence : precedence + 1);
      // Python and C group `a & 8 == 8` differently, so neither reading is assumed.
      if (kind === 'bits' && isCondition !== right) {
        this.#fail(`${symbol} joins a comparison and a number; write (a ${symbol} 8) == 8, or a != 0`);
      }
      this.steps.push({ operation });
      isCondition = kind === 'bits' ? right : compared || kind === 'logic';
    }
    this.#depth--;
    return isCondition;
  }

  #operand(): boolean {
    const token = this.#token;
    if (this.#accept('(')) {
      const isCondition = this.#expression(0);
      this.#expect(')');
      return isCondition;
    }
    if (['-', '+', '!', '~', 'not'].some((prefix) => this.#accept(prefix))) {
      this.#expression(token.length > 1 ? NOT_PRECEDENCE : SIGN_PRECEDENCE);
      if (token !== '+') this.steps.push({ operation: token === '-' ? negate : not });
      return token !== '-' && token !== '+';
    }
    if (!/^(\.?\d|[\p{L}_]|".*")/su.test(token)) this.#unexpected('a number, a name or "("');
    this.#next++;
    if (/^[\d.]/.test(token)) this.steps.push({ constant: Number(token) });
    else if (this.#accept('(')) return this.#call(token);
    else this.steps.push(this.#named(token.replaceAll('"', '')));
    return false;
  }

  #call(name: string): boolean {
    const operation =
      FUNCTIONS.get(name.toLowerCase()) ??
      this.#fail(`there is no function "${name}"; the functions are ${[...FUNCTIONS.keys()].join(', ')}`);
    let count = 0;
    do {
      this.#expression(0);
      count++;
    } while (this.#accept(','));
    this.#expect(')');
    if (count !== operation.length) {
      this.#fail(
        `${name} takes ${operation.length} argument${operation.length > 1 ? 's' : ''}; got ${count}`,
      );
    }
    this.steps.push({ operation });
    return name.toLowerCase() === 'isnan';
  }

  #named(name: string): Step {
    const { variables } = this;
    const lower = name.toLowerCase();
    const variable = variables.includes(name)
      ? variables.indexOf(name)
      : variables.findIndex((each) => each.toLowerCase() === lower);
    if (variable >= 0) return { variable };
    const constant = CONSTANTS.get(lower);
    if (constant !== undefined) return { constant };
    const listed =
      variables.length > NAMES_LISTED
        ? [...variables.slice(0, NAMES_LISTED - 2), '...', variables.at(-1)]
        : variables;
    return this.#fail(`"${name}" is unknown; the names are ${listed.join(', ')}`);
  }

  #accept(token: string): boolean {
    const found = this.#token.toLowerCase() === token;
    if (found) this.#next++;
    return found;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) this.#unexpected(`"${token}"`);
  }

  #unexpected(expected: string): never {
    const token = this.#tokens.at(this.#next);
    this.#fail(
      `expected ${expected}, but found ${token ? `"${token[0]}" at character ${token.index + 1}` : 'the end'}`,
    );
  }

  #fail(reason: string): never {
    throw new InvalidArgumentError(`${this.parameter}: ${reason}.`);
  }
}
