// Where the functions in an expression are not smooth.

import { subtract } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { type Expr, contains, nodesOf } from '../expression/expr.js';

/** Sampled data with constant or linear pieces counts as kinked. */
export const KINKED_ORDER = 2;

/** The expression kinks or jumps where `argument`, which is linear in a variable, takes one of `levels`. */
export interface Kink {
  readonly argument: Expr;
  readonly slope: Expr;
  readonly levels: ArrayLike<number> & Iterable<number>;
}

/** Whether this node is a step function of its arguments. */
export const isJump = (expr: Expr): boolean =>
  (expr.kind === 'call' && expr.name === 'sign') || (expr.kind === 'external' && expr.external.jumps === true);

/** The arguments in which a node may jump. A `select` is what the slope of min or max becomes. */
export function jumpArguments(expr: Expr): readonly Expr[] {
  if (expr.kind === 'call' && expr.name === 'select') return [expr.args[0]];
  return isJump(expr) ? expr.args : [];
}

/** The kinks along a variable. Those of sampled data count if its pieces have at most `order` coefficients. */
export function kinksOf(exprs: readonly Expr[], variable: Expr, order: number): Kink[] {
  const candidates = nodesOf(exprs).flatMap((expr): Omit<Kink, 'slope'>[] => {
    const [a, b] = expr.args;
    if (expr.kind === 'call' && (expr.name === 'abs' || expr.name === 'sign')) return [{ argument: a, levels: [0] }];
    if (expr.kind === 'call' && (expr.name === 'min' || expr.name === 'max'))
      return [{ argument: subtract(a, b), levels: [0] }];
    const samples = expr.kind === 'external' ? expr.external.samples : undefined;
    return samples && samples.order <= order
      ? samples.knots.map((levels, i) => ({ argument: expr.args[i], levels }))
      : [];
  });
  const isLinear = (expr: Expr): boolean => {
    if (expr.kind === 'symbol') return true;
    const varying = expr.args.filter((arg) => contains(arg, variable));
    return (expr.kind === 'sum' || (expr.kind === 'product' && varying.length === 1)) && varying.every(isLinear);
  };
  return candidates
    .filter(({ argument }) => contains(argument, variable) && isLinear(argument))
    .map((kink) => ({ ...kink, slope: derivative(kink.argument, variable) }));
}

/** Whether this is made of formulas alone, with nothing that could kink or jump. */
export const isKinkFree = (exprs: readonly Expr[]): boolean =>
  !nodesOf(exprs).some(
    (expr) => expr.kind === 'external' || (expr.kind === 'call' && ['abs', 'sign', 'min', 'max'].includes(expr.name)),
  );
