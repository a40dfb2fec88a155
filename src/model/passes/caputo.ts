// A fractional derivative typed as ∫ y'(s) (t - s)^-α ds. Then y' is unbounded at the start, so it cannot serve as an
// unknown. Abel's inversion removes it:
//
//   c ∫ y'(s) (t - s)^-α ds + rest(t) = 0   becomes   c (y(t) - y(0)) + sin(πα)/π ∫ rest(s) (t - s)^(α-1) ds = 0.

import { add, multiply, power, product, rebuild, substitute, subtract, sum } from '../../expression/build.js';
import { type Expr, Role, factorsOf, isConstant, node, nodesOf, termsOf } from '../../expression/expr.js';
import type { Pass } from '../draft/draft-model.js';
import { type Draft, editing } from '../draft/draft.js';
import { isPlain, readLimits } from '../draft/limits.js';
import { type Apply, Past } from '../draft/past.js';
import { splitSingular } from '../integrals/singular.js';
import { FROM_START, SOURCE, TARGET, isLogarithmic, powerOf } from '../model.js';

const isDerivative = (expr: Expr): expr is Apply => expr.kind === 'apply' && expr.primes === 1;

interface Caputo {
  readonly integral: Expr;
  readonly slope: Apply;
  readonly coefficient: Expr;
  readonly order: number;
}

function readCaputo(draft: Draft, term: Expr): Caputo | undefined {
  const [integral, ...others] = factorsOf(term).filter((factor) => !isConstant(factor));
  if (integral?.kind !== 'integral' || others.length > 0) return undefined;
  const [integrand, variable] = integral.args;
  const slope = factorsOf(integrand).find(isDerivative);
  if (slope?.args[0].key !== variable.key) return undefined;
  const limits = readLimits(draft, integral);
  const kernel = product(factorsOf(integrand).filter((factor) => factor !== slope));
  if (!isPlain(limits) || kernel.roles & Role.unresolved) return undefined;
  const atSource = substitute(kernel, [[variable, add(draft.axes[0].start, SOURCE[0])]]);
  const [part, ...more] = splitSingular(draft, atSource, [FROM_START], integral);
  const order = -powerOf(part.ranges[0]);
  if (more.length > 0 || order <= 0 || isLogarithmic(part.ranges[0]) || !isConstant(part.smooth)) return undefined;
  const coefficient = multiply(limits.sign, part.smooth, ...factorsOf(term).filter(isConstant));
  return { integral, slope, coefficient, order };
}

/** Inverts an equation if it has such a term, and that derivative appears nowhere else. */
export const invertCaputo: Pass = editing((draft) => {
  const equations = draft.residuals;
  if (draft.axes.length > 1) return;
  const past = new Past(draft);
  const derivatives = nodesOf(equations).filter(isDerivative);
  const [{ start }] = draft.axes;
  const now = add(start, TARGET[0]);
  const residuals = equations.map((equation) => {
    for (const term of termsOf(equation)) {
      const found = readCaputo(draft, term);
      if (!found || derivatives.filter(({ name }) => name === found.slope.name).length > 1) continue;
      const { integral, slope, coefficient, order } = found;
      const [, variable] = integral.args;
      const rest = substitute(sum(termsOf(equation).filter((other) => other !== term)), [
        [TARGET[0], subtract(variable, start)],
      ]);
      const integrand = multiply(rest, power(subtract(now, variable), order - 1));
      const value = node({ kind: 'apply', name: slope.name, primes: 0, span: slope.span }, [now]);
      return add(
        multiply(coefficient, subtract(value, past.startOf(slope))),
        multiply(Math.sin(Math.PI * order) / Math.PI, rebuild(integral, [integrand, variable, add(start), now])),
      );
    }
    return equation;
  });
  return { residuals };
});
