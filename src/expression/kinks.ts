// Where the functions in an expression are not smooth.

import { derivative } from './derivative.js';
import { type Expr, contains, nodesOf } from './expr.js';
import { typedSwitchOf } from './switches.js';

/** Sampled data with constant or linear pieces counts as kinked. */
export const KINKED_ORDER = 2;

/** The expression kinks or jumps where `argument`, which is linear in a variable, takes one of `levels`. */
export interface Kink {
  readonly argument: Expr;
  readonly slope: Expr;
  readonly levels: ArrayLike<number> & Iterable<number>;
}

/** For an expression that holds the variable. */
export function isLinearIn(expr: Expr, variable: Expr): boolean {
  if (expr.kind === 'symbol') return true;
  const varying = expr.args.filter((arg) => contains(arg, variable));
  return (
    (expr.kind === 'sum' || (expr.kind === 'product' && varying.length === 1)) &&
    varying.every((arg) => isLinearIn(arg, variable))
  );
}

/** The kinks along a variable. Those of sampled data count if its pieces have at most `order` coefficients. */
export function kinksOf(exprs: readonly Expr[], variable: Expr, order: number): Kink[] {
  const candidates = nodesOf(exprs).flatMap((expr): Omit<Kink, 'slope'>[] => {
    const switched = typedSwitchOf(expr);
    if (switched) return [{ argument: switched.argument, levels: [0] }];
    const samples = expr.kind === 'external' ? expr.external.samples : undefined;
    return samples && samples.order <= order
      ? samples.knots.map((levels, i) => ({ argument: expr.args[i], levels }))
      : [];
  });

  return candidates
    .filter(({ argument }) => contains(argument, variable) && isLinearIn(argument, variable))
    .map((kink) => ({ ...kink, slope: derivative(kink.argument, variable) }));
}
