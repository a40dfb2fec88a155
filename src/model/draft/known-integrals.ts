// Replaces the integrals that hold no unknown by known functions.

import { call, number, rebuild, rewriter, substitute } from '../../expression/build.js';
import { type Expr, Role, dependsOnlyOn, nodesOf } from '../../expression/expr.js';
import { knownValue, nestingOf } from '../../known/integral.js';
import type { Variable } from '../../language/statement.js';
import { textOf } from '../../language/syntax.js';
import { SOURCE, TARGET, TARGET_ROLES, lengthOf } from '../model.js';
import { Decisions } from './decisions.js';
import { initialModel } from './draft-model.js';
import { Draft } from './draft.js';
import { refuse } from './limits.js';

/** Each level multiplies the cost of an evaluation by a few hundred. */
const MAX_NESTING = 3;

/** For the history's part of an integral: it kinks at the offsets `joints`, and is empty beyond `reach`. */
interface Extent {
  readonly joints: readonly number[];
  readonly reach: number;
}

/** Replaces every integral in an expression that holds no unknown. */
export function resolveKnown(draft: Draft, expr: Expr, extent: Extent = { joints: [], reach: Infinity }): Expr {
  const pieces = new Map(
    draft.axes.flatMap((variable, axis) => {
      const length = lengthOf(variable);
      const offsets = [0, ...extent.joints.filter((joint) => joint > 0 && joint < length), length];
      return [TARGET[axis], SOURCE[axis]].map(({ key }) => [key, offsets] as const);
    }),
  );
  const inReach = extent.reach < Infinity ? call('min', TARGET[0], number(extent.reach)) : TARGET[0];
  return rewriter((inner, rewrite) => {
    if (!(inner.roles & Role.unresolved)) return inner;
    if (inner.kind !== 'integral') return undefined;
    const [integrand, variable, from, to] = rebuild(inner, inner.args.map(rewrite)).args;
    for (const limit of [from, to]) {
      const atLimit = substitute(substitute(integrand, [[variable, limit]]), [[TARGET[0], inReach]]);
      if (dependsOnlyOn(atLimit, TARGET_ROLES)) draft.hidden.push(atLimit);
    }
    const name = inner.span ? textOf(inner.span).slice(0, 80) : 'int(…)';
    const value = knownValue({ name, integrand, variable, from, to, pieces });
    if (nodesOf([value]).some((part) => nestingOf(part) > MAX_NESTING))
      refuse('limit', `Integrals without the unknown can be nested to a limit of ${MAX_NESTING} levels.`, inner);
    return value;
  })(expr);
}

/** The same outside the equations, where an integral says nothing about the solution's breaks. */
export function resolveKnownAside(axes: readonly Variable[], decisions: Decisions, expr: Expr): Expr {
  return resolveKnown(new Draft(initialModel({ axes, unknowns: [], residuals: [] }), decisions), expr);
}
