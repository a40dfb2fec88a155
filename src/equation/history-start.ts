// The history as the starter of a method that looks back at earlier mesh values.

import { ZERO, call, multiply, negate, substitute, subtract, sum } from '../expression/build.js';
import { type Expr, nodesOf } from '../expression/expr.js';
import { gauss } from '../numerics/quadrature.js';
import { powerOf } from './draft.js';
import { type Integral, type Model, SOURCE, TARGET, integralValue, sourceValue, targetValue } from './model.js';
import { probe, spread } from './probe.js';

const GAUSS_POINTS = 16;
/** A residual below this share of its terms is rounding. */
const NEGLIGIBLE = 1e-11;

const mayBeRough = (expr: Expr): boolean =>
  expr.kind === 'external' || (expr.kind === 'call' && ['abs', 'sign', 'min', 'max', 'select'].includes(expr.name));

/** An integral of the history, continued past the start, for a target before every break. */
function continued({ kernel, ranges: [range] }: Integral, history: readonly Expr[]): Expr {
  if (range.lag > 0) return ZERO;
  const { points, weights } = gauss(GAUSS_POINTS);
  const integrand = substitute(
    kernel,
    history.map((expr, c) => [sourceValue(c), substitute(expr, [[TARGET[0], SOURCE[0]]])]),
  );
  const at = (share: number): Expr => substitute(integrand, [[SOURCE[0], multiply(share, TARGET[0])]]);
  return sum(points.map((share, i) => multiply(weights[i], TARGET[0], at(share))));
}

/**
 * Whether the history and the solution are one smooth function from `reach` before the start to `step` after it:
 * whether the history is a smooth formula there that, continued, solves the equation.
 */
export function joinsSmoothly(
  { history, residuals, integrals, parameters }: Model,
  reach: number,
  step: number,
): boolean {
  if (!history || nodesOf(history).some(mayBeRough)) return false;
  if (integrals.some(({ ranges: [range] }) => powerOf(range) !== 0)) return false;
  if (!history.every((expr) => probe(expr, [spread(-reach, 0, 64)], parameters).values.every(Number.isFinite)))
    return false;
  const trial = [
    ...history.map((expr, c) => [targetValue(c), expr] as const),
    ...integrals.map((integral, j) => [integralValue(j), continued(integral, history)] as const),
  ];
  return residuals.every((residual) => {
    const { values, scale } = probe(substitute(residual, trial), [spread(0, step, 7)], parameters);
    return values.every((value) => Math.abs(value) <= NEGLIGIBLE * scale);
  });
}

/** The model whose solution is the history at targets before the start. */
export function withHistoryStart(model: Model, history: readonly Expr[]): Model {
  const [x] = TARGET;
  const residuals = model.residuals.map((residual, c) =>
    call(
      'select',
      negate(x),
      subtract(targetValue(c), substitute(history[c], [[x, call('min', x, 0)]])),
      substitute(residual, [[x, call('max', x, 0)]]),
    ),
  );
  return { ...model, residuals };
}
