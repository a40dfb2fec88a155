import { InputError } from '../../errors.js';
import { multiply, substitute } from '../../expression/build.js';
import { callsHost, dependsOnlyOn, nodesOf } from '../../expression/expr.js';
import type { Pass } from '../draft/draft-model.js';
import { editing } from '../draft/draft.js';
import { SOURCE, SOURCE_ROLES, TARGET, TARGET_ROLES, lengthOf } from '../model.js';
import { probe } from '../probe.js';

/** A singularity inside a caller's function cannot be recognised, and would make the error estimate too small. */
export const checkHiddenPoles: Pass = editing((draft) => {
  for (const { smooth, ranges } of draft.integralsIn(draft.residuals))
    for (const [axis, range] of ranges.entries()) {
      if (range.kind !== 'interval' || range.lag > 0) continue;
      const both = TARGET[axis].roles | SOURCE[axis].roles;
      for (const use of nodesOf([smooth])) {
        if (use.kind !== 'external' || !callsHost(use) || (use.roles & both) !== both) continue;
        if (!dependsOnlyOn(use, TARGET_ROLES | SOURCE_ROLES)) continue;
        const onDiagonal = substitute(
          use,
          draft.axes.map((_, i) => [SOURCE[i], i === axis ? TARGET[i] : multiply(0.5, TARGET[i])]),
        );
        const inside = draft.axes.map((variable) => [0.382 * lengthOf(variable), 0.618 * lengthOf(variable)]);
        draft.checks.push((parameters) => {
          if (probe(onDiagonal, inside, parameters).values.some((value) => Math.abs(value) !== Infinity))
            return undefined;
          throw new InputError(
            'unsupported-equation',
            `The function ${use.external.name} is infinite where the variable of integration reaches ` +
              `${draft.axes[axis].name}. Keep its smooth part in the function, and write the singular factor, such as ` +
              '(t - s)^-0.5, in the equation.',
          );
        });
      }
    }
});
