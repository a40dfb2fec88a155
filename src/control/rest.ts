// A solution that starts exactly on an equilibrium stays there. If that is unstable, no march can be relied on to show
// it, since one rounding error would grow; but the equations themselves do.

import { ZERO, number, rewriter, subtract } from '../expression/build.js';
import { constantValue } from '../expression/evaluate.js';
import { type Expr, Role, isConstant } from '../expression/expr.js';
import { type Model, sourceValue, targetValue } from '../model/model.js';

/** The equations u = start, if these values make every kernel and residual vanish identically; otherwise the model. */
export function unlessAtRest(model: Model, start: readonly number[]): Model {
  // Rounding is relative, so it cannot move a solution that is 0.
  if (!start.some(Boolean) || model.openStart.includes(true)) return model;
  const values = new Map(start.flatMap((value, c) => [targetValue(c), sourceValue(c)].map(({ key }) => [key, value])));
  let isRounded = false;
  const atStart = rewriter((node, rewrite) => {
    if (node.kind === 'sum') {
      const sizes = node.args
        .map(rewrite)
        .flatMap((term) => (term.kind === 'number' && term.value ? Math.abs(term.value) : []));
      // A term that is lost in rounding, as in 1 + eps, may be what sets the solution going.
      isRounded ||= Math.min(...sizes) < Number.EPSILON * Math.max(...sizes);
    }
    if (node.kind !== 'symbol') return undefined;
    if (isConstant(node)) return number(constantValue(node, model.parameters));
    return node.roles & Role.integral ? ZERO : values.has(node.key) ? number(values.get(node.key)!) : node;
  });
  const vanishes = (expr: Expr): boolean => atStart(expr).key === ZERO.key && !isRounded;
  if (!model.residuals.every(vanishes) || !model.integrals.every(({ kernel }) => vanishes(kernel))) return model;
  const residuals = start.map((value, c) => subtract(targetValue(c), value));
  return { ...model, residuals, integrals: [], firstKind: undefined, hidden: [] };
}
