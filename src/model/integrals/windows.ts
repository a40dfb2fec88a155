// A kernel that kinks or jumps at fixed distances t - s defeats every quadrature that does not know them.
// Its integral is split there into windows, each with a smooth kernel.

import { add, multiply, rewriter, substitute, subtract } from '../../expression/build.js';
import { derivative } from '../../expression/derivative.js';
import { type Expr, isConstant, nodesOf } from '../../expression/expr.js';
import { KINKED_ORDER, kinksOf } from '../../expression/kinks.js';
import { isJump, typedSwitchOf } from '../../expression/switches.js';
import type { DraftIntegral } from '../draft/draft-model.js';
import type { Draft } from '../draft/draft.js';
import { type Range, SOURCE, TARGET, lengthOf, slackOf } from '../model.js';

/** Each window costs as much as an integral of its own. Left whole, a kink costs far less accuracy than a jump. */
const MOST_KINKS = 16;
const MOST_JUMPS = 64;

const atGap = (expr: Expr, gap: number): Expr => substitute(expr, [[SOURCE[0], subtract(TARGET[0], gap)]]);

const isLinearInGap = (expr: Expr): boolean =>
  !isConstant(expr) && isConstant(atGap(expr, 0)) && isConstant(derivative(expr, SOURCE[0]));

const isSampledInGap = (expr: Expr): boolean =>
  expr.kind === 'external' && expr.external.samples !== undefined && expr.args.some(isLinearInGap);

/** The smooth formula that holds around this distance, or nothing if some data does not reach it. */
function pieceAround(draft: Draft, kernel: Expr, gap: number): Expr | undefined {
  const valueOf = (argument: Expr): number => draft.decisions.settle(atGap(argument, gap));
  let covered = true;
  const piece = rewriter((expr, rewrite) => {
    const switched = typedSwitchOf(expr);
    if (switched && isLinearInGap(switched.argument))
      return rewrite(valueOf(switched.argument) > 0 ? switched.above : switched.below);
    if (expr.kind !== 'external' || expr.args.length !== 1) return undefined;
    const {
      external,
      args: [a],
    } = expr;
    if (!external.samples || external.samples.order > KINKED_ORDER || !isLinearInGap(a)) return undefined;
    const place = valueOf(a);
    const value = external.evaluate(place);
    covered &&= !Number.isNaN(value);
    return add(value, multiply(external.derivative(0).evaluate(place), subtract(a, place)));
  })(kernel);
  return covered ? piece : undefined;
}

/** The increasing distances between `near` and `far` at which the kernel is not smooth. */
function cutsOf(draft: Draft, kernel: Expr, near: number, far: number): number[] {
  const { settle } = draft.decisions;
  const slack = slackOf(draft.axes[0]);
  return kinksOf([kernel], SOURCE[0], KINKED_ORDER)
    .filter(({ argument }) => isLinearInGap(argument))
    .flatMap(({ argument, slope, levels }) => {
      const [onDiagonal, rate] = [settle(atGap(argument, 0)), settle(slope)];
      return Array.from(levels, (level) => (onDiagonal - level) / rate);
    })
    .filter((cut) => cut > near + slack && cut < far - slack)
    .toSorted((a, b) => a - b)
    .filter((cut, i, all) => i === 0 || cut > all[i - 1] + slack);
}

export function splitAtKinks(draft: Draft, kernel: Expr, ranges: readonly Range[]): DraftIntegral[] {
  const whole = [{ smooth: kernel, ranges }];
  const [range] = ranges;
  if (ranges.length > 1 || range.kind !== 'interval') return whole;
  // On a mesh of the user's own, which may be very fine, the FFT sum of a whole sampled kernel is worth more.
  if (draft.fixedMesh && nodesOf([kernel]).some(isSampledInGap)) return whole;
  const far = Math.min(range.memory, lengthOf(draft.axes[0]));
  const cuts = cutsOf(draft, kernel, range.lag, far);
  if (cuts.length === 0) return whole;
  const jumps = nodesOf([kernel]).some((expr) => isJump(expr) && expr.args.some(isLinearInGap));
  if (jumps && cuts.length > MOST_JUMPS)
    draft.warnings.add(
      `The kernel jumps at ${cuts.length} points. With more than ${MOST_JUMPS}, the solution converges at order 1 only: ` +
        'use linear or cubic interpolation, or give steps.',
    );
  if (cuts.length > (jumps ? MOST_JUMPS : MOST_KINKS)) return whole;
  const windows: DraftIntegral[] = [];
  for (const [i, lag] of [range.lag, ...cuts].entries()) {
    const smooth = pieceAround(draft, kernel, (lag + (cuts[i] ?? far)) / 2);
    // The check of the data's coverage explains this.
    if (!smooth) return whole;
    windows.push({ smooth, ranges: [{ ...range, lag, memory: cuts[i] ?? range.memory }] });
  }
  return windows;
}
