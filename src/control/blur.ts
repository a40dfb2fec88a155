// Where an equation jumps with its own unknown, as in y' = 1 - sign(y)/2, the cell that holds the jump may have no
// solution however short it is. So such a jump is solved as a steep tanh, whose width is one more thing that the rounds
// refine. The limit is the right one also where the solution sticks to the jump, as under dry friction.

import { call, divide, rewriter, symbol } from '../expression/build.js';
import { Evaluator } from '../expression/evaluate.js';
import { type Expr, Role, contains, nodesOf } from '../expression/expr.js';
import { isJump, switchOf } from '../expression/switches.js';
import { type Model, type Range, SOURCE, TARGET, equationParts, sourceValue, targetValue } from '../model/model.js';
import { startOf } from '../model/start.js';
import { AlongSolution } from './along-solution.js';

/** The first width, as a share of the argument's size at the start. */
const FIRST_SHARE = 0.1;
/** The error is about the width, so it ends at this share of the tolerance and of the argument's size. */
const LAST_SHARE = 0.02;
/** Any less would be lost in the argument's rounding. */
const LEAST_SHARE = 1e-13;

interface Jump {
  readonly argument: Expr;
  readonly ranges?: readonly Range[];
  readonly name: string;
  width: number;
}

export class Blur {
  private readonly jumps: Jump[] = [];
  private readonly blurred: Model;

  /** Unknowns from `implicit` on are named integrals: a jump in those alone is no trouble to its cell. */
  constructor(model: Model, implicit: number) {
    const values = model.unknowns.slice(0, implicit).flatMap((_, c) => [targetValue(c), sourceValue(c)]);
    const blur = (expr: Expr, ranges?: readonly Range[]): Expr =>
      rewriter((node, rewrite) => {
        const switched = switchOf(node);
        if (switched?.kind !== 'jump' || ranges?.[0].lag || !values.some((value) => contains(node, value)))
          return undefined;
        const { argument } = switched;
        const name = `%blur${this.jumps.length}`;
        const start = startOf(model).values.flatMap((value) => [value, value]);
        const size = Math.abs(
          new Evaluator(
            [argument],
            [TARGET[0], SOURCE[0], ...model.unknowns.flatMap((_, c) => [targetValue(c), sourceValue(c)])],
            model.parameters,
          ).at(0, 0, ...start),
        );
        this.jumps.push({ argument, ranges, name, width: FIRST_SHARE * (size > 0 && size < Infinity ? size : 1) });
        return call('tanh', divide(rewrite(argument), symbol(name, Role.parameter)));
      })(expr);
    this.blurred = model;
    if (model.axes.length > 1 || !nodesOf(equationParts(model)).some(isJump)) return;
    const residuals = model.residuals.map((residual) => blur(residual));
    const integrals = model.integrals.map(({ kernel, ranges }) => ({ kernel: blur(kernel, ranges), ranges }));
    if (this.jumps.length > 0) this.blurred = { ...model, residuals, integrals };
  }

  /** The model to solve, with this share of the present widths. */
  model(share = 1): Model {
    const { blurred, jumps } = this;
    if (jumps.length === 0) return blurred;
    return {
      ...blurred,
      parameters: new Map([...blurred.parameters, ...jumps.map(({ name, width }) => [name, share * width] as const)]),
    };
  }

  /** Narrows each width up to `gain` times, on the way to `tol`. Says whether any was still too wide. */
  sharpen(solution: AlongSolution, tol: number, gain: number): boolean {
    let wasWide = false;
    for (const jump of this.jumps) {
      const size = solution.sizeOf(jump.argument, jump.ranges);
      const last = Math.max(LAST_SHARE * tol * Math.min(1, size), LEAST_SHARE * size);
      if (!(size > 0 && jump.width > 2 * last)) continue;
      jump.width = Math.max(last, Math.min(jump.width, size) / gain);
      wasWide = true;
    }
    return wasWide;
  }
}
