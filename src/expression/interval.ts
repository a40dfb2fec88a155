// Bounds of an expression over a box, by interval arithmetic. They are not rounded outwards.

import { type SampleTable, covers } from '../numerics/piecewise.js';
import type { Parameters } from './evaluate.js';
import type { Expr, FunctionName } from './expr.js';
import { FUNCTIONS } from './functions.js';

export type Interval = readonly [number, number];

const UNDEFINED: Interval = [NaN, NaN];
const UNBOUNDED: Interval = [-Infinity, Infinity];
/** Where gamma is least on the positive axis. */
const GAMMA_MINIMUM = 1.4616321449683622;

const hull = (...values: number[]): Interval => [Math.min(...values), Math.max(...values)];
const isUndefined = ([lo, hi]: Interval): boolean => Number.isNaN(lo) || Number.isNaN(hi);

/** An infinite bound is never reached, so 0 times it is 0. */
const times = (a: Interval, b: Interval): Interval => hull(...a.flatMap((x) => b.map((y) => (x && y ? x * y : 0))));

/** Whether the interval holds `phase` plus a multiple of `period`. */
const holds = ([lo, hi]: Interval, phase: number, period: number): boolean =>
  Math.ceil((lo - phase) / period) <= (hi - phase) / period;

function powerBounds(base: Interval, exponent: Interval): Interval {
  const [lo, hi] = base;
  const [p, q] = exponent;
  if (lo <= 0 && hi >= 0 && p < 0) return UNDEFINED;
  if (p === q && Number.isInteger(p)) return hull(lo ** p, hi ** p, ...(lo < 0 && hi > 0 ? [0 ** p] : []));
  return lo < 0 ? UNDEFINED : hull(...base.flatMap((x) => exponent.map((y) => (x === 1 ? 1 : x ** y))));
}

function callBounds(name: Exclude<FunctionName, 'select'>, a: Interval, b: Interval = a): Interval {
  const [lo, hi] = a;
  const f = (x: number, y = 0): number => FUNCTIONS[name](x, y, 0);
  const turningAt = (x: number): Interval => hull(f(lo), f(hi), f(Math.min(Math.max(x, lo), hi)));
  switch (name) {
    case 'sin':
    case 'cos': {
      const peak = name === 'sin' ? Math.PI / 2 : 0;
      const [least, most] = hull(f(lo), f(hi));
      return [holds(a, peak + Math.PI, 2 * Math.PI) ? -1 : least, holds(a, peak, 2 * Math.PI) ? 1 : most];
    }
    case 'tan':
      return holds(a, Math.PI / 2, Math.PI) ? UNDEFINED : [f(lo), f(hi)];
    case 'abs':
    case 'cosh':
      return turningAt(0);
    case 'log':
      return lo > 0 ? [f(lo), f(hi)] : UNDEFINED;
    case 'gamma':
    case 'digamma':
      if (lo <= 0) return holds(a, 0, 1) ? UNDEFINED : lo === hi ? hull(f(lo)) : UNBOUNDED;
      return turningAt(GAMMA_MINIMUM);
    default:
      // The rest are monotonic.
      return hull(f(lo, b[0]), f(hi, b[1]));
  }
}

const tableBounds = new WeakMap<SampleTable, Interval>();

/** In powers of numbers between 0 and 1, each term adds at most its coefficient. */
function sampleBounds(table: SampleTable, args: readonly Interval[]): Interval {
  const { knots, order, coefficients } = table;
  if (!knots.every((axis, i) => args[i].every((end) => covers(axis, end)))) return UNDEFINED;
  let range = tableBounds.get(table);
  if (!range) {
    let [least, most] = [Infinity, -Infinity];
    for (let piece = 0, size = order ** knots.length; piece < coefficients.length; piece += size) {
      let [lo, hi] = [coefficients[piece], coefficients[piece]];
      for (let k = piece + 1; k < piece + size; k++)
        if (coefficients[k] < 0) lo += coefficients[k];
        else hi += coefficients[k];
      [least, most] = [Math.min(least, lo), Math.max(most, hi)];
    }
    tableBounds.set(table, (range = [least, most]));
  }
  return range;
}

/**
 * Bounds of `expr` where the symbols or whole subexpressions in `boxes`, by key, lie in their intervals. Other
 * symbols are unbounded. Both bounds are NaN if the expression may be undefined or have a pole there.
 */
export function bounds(
  expr: Expr,
  boxes: ReadonlyMap<string, Interval>,
  parameters: Parameters = new Map(),
): [number, number] {
  const done = new Map(boxes);
  const visit = (inner: Expr): Interval => {
    let result = done.get(inner.key);
    if (!result) done.set(inner.key, (result = compute(inner, inner.args.map(visit))));
    return isUndefined(result) ? UNDEFINED : result;
  };
  const compute = (inner: Expr, args: Interval[]): Interval => {
    if (inner.kind === 'call' && inner.name === 'select') {
      const [condition, a, b] = args;
      if (isUndefined(condition)) return UNDEFINED;
      return condition[0] > 0 ? a : condition[1] <= 0 ? b : hull(...a, ...b);
    }
    if (args.some(isUndefined)) return UNDEFINED;
    switch (inner.kind) {
      case 'number':
        return [inner.value, inner.value];
      case 'symbol': {
        const value = parameters.get(inner.name);
        return value === undefined ? UNBOUNDED : [value, value];
      }
      case 'sum':
        return args.reduce((a, b) => [a[0] + b[0], a[1] + b[1]]);
      case 'product':
        return args.reduce(times);
      case 'power':
        return powerBounds(args[0], args[1]);
      case 'call':
        return callBounds(inner.name as Exclude<FunctionName, 'select'>, args[0], args[1]);
      case 'external':
        return inner.external.samples ? sampleBounds(inner.external.samples, args) : UNBOUNDED;
      default:
        return UNBOUNDED;
    }
  };
  return [...visit(expr)];
}
