// Checks `initial` against the equations.

import { InputError } from '../../errors.js';
import { substitute } from '../../expression/build.js';
import { type Expr, Role, contains } from '../../expression/expr.js';
import type { Pass } from '../draft/draft-model.js';
import { editing } from '../draft/draft.js';
import { targetValue } from '../model.js';
import { probe } from '../probe.js';
import { CONSISTENT_TO } from './consistency.js';

/** The start values of unknowns without a derivative follow from the equations, and must agree with those given. */
export const checkStartValues: Pass = editing((draft) => {
  const {
    given: { initial },
    differentiated,
  } = draft.model;
  const given = initial.flatMap((value, k) => (value ? [[targetValue(k), value] as const] : []));
  for (const k of initial.keys()) {
    if (!initial[k] || differentiated.includes(k)) continue;
    const name = draft.unknowns[k];
    const rows = draft.residuals
      .filter((residual) => contains(residual, targetValue(k)))
      .map((residual) => substitute(residual, given))
      .filter((residual) => !(residual.roles & Role.targetValue));
    if (rows.length === 0)
      draft.warnings.add(`The start value of ${name} in \`initial\` was neither imposed nor checked.`);
    draft.checks.push((parameters) => {
      const agrees = (row: Expr): boolean => {
        const { values, scale } = probe(row, [[0]], parameters);
        return !(Math.abs(values[0]) > CONSISTENT_TO * Math.max(scale, 1e-4));
      };
      if (rows.every(agrees)) return undefined;
      throw new InputError(
        'inconsistent',
        `The equation fixes ${name} at the start by itself, and \`initial\` gives another value. ` +
          `Only an equation with ${name}' leaves it free.`,
      );
    });
  }
});
