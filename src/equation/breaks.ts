// Where the solution may jump or kink: at the kinks of the equation's functions, and wherever a delay carries them.

import { call, rebuild, rewriter, substitute, subtract } from '../expression/build.js';
import { type Expr, dependsOnlyOn, nodesOf } from '../expression/expr.js';
import { type Draft, lengthOf, slackOf } from './draft.js';
import { KINKED_ORDER, jumpArguments, kinksOf } from './kinks.js';
import { SOURCE, TARGET } from './model.js';

/** Data with more knots than this is treated as smooth, and a delay gives no more breaks than this. */
const MAX_BREAKS = 4096;
/** A delay under an integral smooths a kink each time it passes it on, so later breaks matter little. */
const MAX_SMOOTHED_BREAKS = 256;

/** Offsets along an axis, inside the domain or not, at which a function of that coordinate alone is not smooth. */
export function kinkOffsets(draft: Draft, exprs: readonly Expr[], axis: number, maxKnots = MAX_BREAKS): number[] {
  const { settle } = draft.decisions;
  return [TARGET[axis], SOURCE[axis]].flatMap((coordinate) =>
    kinksOf(exprs, coordinate, KINKED_ORDER)
      .filter(({ argument }) => dependsOnlyOn(argument, coordinate.roles))
      .flatMap(({ argument, slope, levels }) => {
        const [atStart, rate] = [settle(substitute(argument, [[coordinate, 0]])), settle(slope)];
        const length = lengthOf(draft.axes[axis]);
        const offsets = Float64Array.from(levels).map((level) => (level - atStart) / rate);
        const inside = offsets.filter((offset) => offset >= 0 && offset < length);
        const before = offsets.filter((offset) => offset < 0 && offset > -Infinity);
        return [inside, before].flatMap((part) => (part.length <= maxKnots ? [...part] : []));
      }),
  );
}

/** `exprs` is everything that is evaluated in the domain, and `history` what is evaluated before it. */
export function findBreaks(draft: Draft, axis: number, exprs: readonly Expr[], history: readonly Expr[]): number[] {
  const variable = draft.axes[axis];
  const [length, slack] = [lengthOf(variable), slackOf(variable)];
  const ranges = draft.integralsIn(draft.residuals).map((integral) => integral.ranges[axis]);
  const delays = ranges.flatMap((range) => (range.kind === 'point' ? [range.lag] : [range.lag, range.memory]));
  const lags = [...new Set(delays)].filter((lag) => lag > 0 && lag < length).toSorted((a, b) => a - b);
  const isSmoothing = !ranges.some((range) => range.kind === 'point' && range.lag > 0);

  const breaks: number[] = [];
  const taken = new Set([0]);
  const isNew = (offset: number): boolean => {
    const bucket = Math.round((2 * offset) / slack);
    if (!(offset > slack && offset < length - slack) || [-1, 0, 1].some((step) => taken.has(bucket + step)))
      return false;
    taken.add(bucket);
    breaks.push(offset);
    return true;
  };

  // The lags themselves are placed first, so that they are exact.
  const first = lags.filter(isNew);
  const inHistory = kinkOffsets(draft, history, axis).filter((offset) => offset < 0);
  const inherited = inHistory.flatMap((offset) =>
    [...new Set([...lags, ...draft.longLags])].map((lag) => offset + lag),
  );
  const seeds = [...first, ...[...kinkOffsets(draft, exprs, axis), ...inherited].filter(isNew)];
  const limit = breaks.length + (isSmoothing ? MAX_SMOOTHED_BREAKS : MAX_BREAKS);
  // Each break is computed from its multiples of the lags, so that rounding does not pile up.
  const queue = seeds.map((seed) => ({ seed, counts: lags.map(() => 0) }));
  for (let next = 0; next < queue.length && breaks.length < limit; next++)
    for (const j of lags.keys()) {
      const { seed } = queue[next];
      const counts = queue[next].counts.with(j, queue[next].counts[j] + 1);
      if (isNew(counts.reduce((offset, count, k) => offset + count * lags[k], seed))) queue.push({ seed, counts });
    }
  if (!isSmoothing && breaks.length >= limit)
    draft.warnings.add(
      `The delays give more than ${MAX_BREAKS} breaking points. The mesh fits only the first of them, so the ` +
        'solution may converge at a reduced order.',
    );
  return breaks.toSorted((a, b) => a - b);
}

/** Makes each jump in `coordinate` alone look at `instead`, a shade to one side. */
export function withJumpsAt(expr: Expr, coordinate: Expr, instead: Expr): Expr {
  return rewriter((inner, rewrite) => {
    if (!(inner.roles & coordinate.roles)) return inner;
    const deciding = jumpArguments(inner);
    const moved = (arg: Expr): Expr =>
      deciding.includes(arg) && dependsOnlyOn(arg, coordinate.roles)
        ? substitute(arg, [[coordinate, instead]])
        : rewrite(arg);
    return rebuild(inner, inner.args.map(moved));
  })(expr);
}

/** A jump takes its value from the left at a break, and from the right at the start, whatever the rounding. */
export function leftContinuous(draft: Draft, expr: Expr): Expr {
  if (nodesOf([expr]).every((inner) => jumpArguments(inner).length === 0)) return expr;
  return draft.axes.reduce((partly, variable, axis) => {
    const slack = 2 * slackOf(variable);
    return [TARGET[axis], SOURCE[axis]].reduce(
      (result, coordinate) => withJumpsAt(result, coordinate, subtract(call('max', coordinate, 2 * slack), slack)),
      partly,
    );
  }, expr);
}
