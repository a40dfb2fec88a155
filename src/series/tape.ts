// Taylor arithmetic in two variables, one coefficient at a time, so that a series may depend on its own earlier terms.

import { InputError } from '../errors.js';
import { call, multiply, substitute, symbol } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import type { Expr } from '../expression/expr.js';
import { FUNCTIONS } from '../expression/functions.js';

/** The coefficient of x^m t^n is at m · columns + n. In 1D there is one column. */
export type Series = Float64Array;

export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/** About ten seconds of multiplications, and 400 MB. */
const MOST_WORK = 5e9;
const MOST_COEFFICIENTS = 5e7;

const ARGUMENT = symbol('%argument');

/** Operations in the order in which they depend on each other. */
export class Tape {
  private readonly operations: ((m: number, n: number) => void)[] = [];

  constructor(readonly shape: Shape) {}

  /** Fills in one coefficient of every series. Those of lower powers must be there. */
  run(m: number, n: number): void {
    for (const operation of this.operations) operation(m, n);
  }

  /** A new series. `coefficient` gets the powers, their index, and the series itself. */
  define(coefficient: (m: number, n: number, at: number, self: Series) => number): Series {
    const { rows, columns } = this.shape;
    const held = this.operations.length * rows * columns;
    if (held > MOST_COEFFICIENTS || (held * rows * columns) / 4 > MOST_WORK)
      throw new InputError('limit', 'This Taylor series would take too long. Halve its order, or use collocation.');
    const series = new Float64Array(rows * columns);
    this.operations.push((m, n) => (series[m * columns + n] = coefficient(m, n, m * columns + n, series)));
    return series;
  }

  /** Σ (base + slope · (i + j)) a[i, j] b[m - i, n - j], without the term i = j = 0. */
  private convolve(a: Series, b: Series, m: number, n: number, base: number, slope: number): number {
    const { columns } = this.shape;
    const at = m * columns + n;
    let total = 0;
    for (let i = 0; i <= m; i++)
      for (let j = i === 0 ? 1 : 0, k = i * columns + j; j <= n; j++, k++)
        total += (base + slope * (i + j)) * a[k] * b[at - k];
    return total;
  }

  private times(a: Series, b: Series): Series {
    return this.define((m, n, at) => a[0] * b[at] + this.convolve(a, b, m, n, 1, 0));
  }

  /** A whole power is a product, as its base may start at 0. For the others, a Df = p f Da, where D = x ∂x + t ∂t. */
  private power(a: Series, p: number): Series {
    if (p === 1) return a;
    if (Number.isInteger(p) && p > 1) {
      const half = this.power(a, Math.floor(p / 2));
      return p % 2 === 0 ? this.times(half, half) : this.times(this.times(half, half), a);
    }
    return this.define((m, n, at, self) =>
      at === 0 ? a[0] ** p : this.convolve(a, self, m, n, -(m + n), p + 1) / ((m + n) * a[0]),
    );
  }

  /** Gives the series of analytic expressions. `given` supplies those of the symbols, and of any other node it likes. */
  expander(given: (expr: Expr) => Series | undefined): (expr: Expr) => Series {
    const known = new Map<string, Series>();
    const expand = (expr: Expr): Series => {
      const series = known.get(expr.key) ?? given(expr) ?? build(expr);
      known.set(expr.key, series);
      return series;
    };
    const build = (expr: Expr): Series => {
      const [first, second] = expr.args;
      switch (expr.kind) {
        case 'number':
          return this.define((_m, _n, at) => (at === 0 ? expr.value : 0));
        case 'sum': {
          const terms = expr.args.map(expand);
          return this.define((_m, _n, at) => terms.reduce((total, term) => total + term[at], 0));
        }
        case 'product': {
          if (first.kind !== 'number') return expr.args.map(expand).reduce((a, b) => this.times(a, b));
          const rest = expand(multiply(...expr.args.slice(1)));
          return this.define((_m, _n, at) => first.value * rest[at]);
        }
        case 'power':
          if (second.kind === 'number') return this.power(expand(first), second.value);
          return expand(call('exp', multiply(second, call('log', first))));
        case 'call': {
          // Df = f'(a) Da needs only lower terms of f'(a), which may therefore depend on f.
          const a = expand(first);
          const series = this.define((m, n, at) =>
            at === 0 ? FUNCTIONS[expr.name](a[0], 0, 0) : this.convolve(a, slope, m, n, 0, 1) / (m + n),
          );
          known.set(expr.key, series);
          const slope = expand(substitute(derivative(call(expr.name, ARGUMENT), ARGUMENT), [[ARGUMENT, first]]));
          return series;
        }
        default:
          throw new TypeError(`Cannot expand a ${expr.kind} node in a series.`);
      }
    };
    return expand;
  }
}
