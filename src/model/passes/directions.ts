// Which way each axis is marched: away from the fixed limits of the integrals, and from the conditions.

import { InputError } from '../../errors.js';
import { substitute } from '../../expression/build.js';
import { type Expr, Role, isConstant, nodesOf } from '../../expression/expr.js';
import type { Variable } from '../../language/statement.js';
import { textOf } from '../../language/syntax.js';
import { type Frame, lagBehind } from '../draft/limits.js';
import { TARGET, coordinateAt, lengthOf, slackOf } from '../model.js';
import { withPlainArguments } from './change-variable.js';
import type { PlacedCondition } from './conditions.js';

/** One reason to march an axis in one direction. */
interface Lead {
  readonly axis: number;
  readonly backward: boolean;
  /** The integral or the condition, as typed. */
  readonly text: string;
}

/** `expr` has the variables of the enclosing integrals replaced by their targets. */
function leadsOf(frame: Frame, expr: Expr): Lead[] {
  const { axes } = frame;
  const outermost = (part: Expr): Expr[] =>
    !(part.roles & Role.unresolved) ? [] : part.kind === 'integral' ? [part] : part.args.flatMap(outermost);
  return outermost(expr).flatMap((integral) => {
    const [integrand, variable, ...limits] = integral.args;
    const axis = axes.findIndex((_, i) => limits.some((limit) => limit.roles & TARGET[i].roles));
    if (axis < 0 || !nodesOf([integrand]).some(({ kind }) => kind === 'apply')) return [];
    const inner = leadsOf(frame, substitute(integrand, [[variable, coordinateAt(axes[axis], TARGET[axis])]]));
    const fixed = limits.find(isConstant);
    const offset = fixed ? -lagBehind(frame, axis, 0, fixed)! : NaN;
    const backward = offset >= lengthOf(axes[axis]) - slackOf(axes[axis]);
    const text = 'span' in integral && integral.span ? `"${textOf(integral.span).slice(0, 80)}"` : 'an integral';
    return backward || offset <= 0 ? [{ axis, backward, text }, ...inner] : inner;
  });
}

/** The axes with their directions. In `frame` and the equations they all run forward. */
export function orientedAxes(
  frame: Frame,
  equations: readonly Expr[],
  conditions: readonly PlacedCondition[],
): Variable[] {
  const leads = [
    ...equations.flatMap((equation) => leadsOf(frame, withPlainArguments(equation))),
    ...conditions.map(({ axis, atEnd, text }) => ({ axis, backward: atEnd, text })),
  ];
  return frame.axes.map((variable, axis) => {
    const [forward, backward] = [false, true].map((way) =>
      leads.find((lead) => lead.axis === axis && lead.backward === way),
    );
    if (forward && backward)
      throw new InputError(
        'fredholm',
        `${forward.text} ties the solution to smaller values of ${variable.name}, and ${backward.text} to larger ones. ` +
          'Both directions on one axis make a Fredholm equation, or a boundary value problem. Only Volterra equations ' +
          'are solved: the integrals and conditions of each variable must all start from the same end.',
      );
    return backward ? { ...variable, backward: true } : variable;
  });
}
