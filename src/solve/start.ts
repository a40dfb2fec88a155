// The unknowns at the first corner, where every integral is zero. An implicit equation may need a search there;
// everywhere else Newton's method starts from the neighbouring cell.

import { type Model, TARGET, integralValue, targetValue } from '../equation/model.js';
import { nearStart } from '../equation/near-start.js';
import { substitute } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { Evaluator } from '../expression/evaluate.js';
import { Role } from '../expression/expr.js';
import { solveLinear } from '../numerics/linear.js';

const GUESSES = [0, 1, -1, 0.5, 2, -2, 10, -10, 0.01, 1e3];

function newton(evaluator: Evaluator, guess: readonly number[]): number[] | undefined {
  const count = guess.length;
  const at = (values: readonly number[]): number[] => evaluator.over(1, values).map(([value]) => value);
  const normOf = (outputs: readonly number[]): number => Math.hypot(...outputs.slice(0, count));
  let [values, outputs] = [[...guess], at(guess)];
  for (let iteration = 0; iteration < 200; iteration++) {
    if (normOf(outputs) === 0) return values;
    const step = solveLinear(
      guess.map((_, c) => outputs.slice(count * (c + 1), count * (c + 2))),
      outputs.slice(0, count),
    );
    if (!step.every(Number.isFinite) || step.every((entry) => entry === 0)) return undefined;
    const moved = (share: number): number[] => values.map((value, c) => value - share * step[c]);
    if (Math.hypot(...step) <= 1e-12 * Math.hypot(...values)) return moved(1);
    let share = 1;
    while (!(normOf(at(moved(share))) < normOf(outputs))) if ((share /= 2) < 1e-9) return undefined;
    values = moved(share);
    outputs = at(values);
  }
  return undefined;
}

export interface Start {
  /** Zeros if no root was found: the march then reports the failure. */
  readonly values: readonly number[];
  /** Another root, if the search met one. */
  readonly other?: readonly number[];
}

export function startOf(model: Model): Start {
  const { residuals, integrals, unknowns, parameters } = model.openStart.includes(true) ? nearStart(model) : model;
  const zeros = [...TARGET, ...integrals.map((_, j) => integralValue(j))].map((zero) => [zero, 0] as const);
  const equations = residuals.map((residual) => substitute(residual, zeros));
  const symbols = unknowns.map((_, c) => targetValue(c));
  const jacobian = equations.flatMap((equation) => symbols.map((symbol) => derivative(equation, symbol)));
  const evaluator = new Evaluator([...equations, ...jacobian], symbols, parameters);
  const linear = jacobian.every(({ roles }) => !(roles & Role.targetValue));
  const roots = (linear ? [0] : GUESSES)
    .map((guess) =>
      newton(
        evaluator,
        symbols.map(() => guess),
      ),
    )
    .filter((root) => root !== undefined);
  const [values = symbols.map(() => 0)] = roots;
  return {
    values,
    other: roots.find((root) => root.some((value, c) => Math.abs(value - values[c]) > 1e-6 * (1 + Math.abs(value)))),
  };
}
