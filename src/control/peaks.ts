// Narrow peaks of the equation. Two meshes that both step over one would agree, and both be wrong.

import { stepHolding } from '../discretise/locate.js';
import type { AxisPlan } from '../discretise/rule.js';
import { findLandmarks } from '../engine/sums/landmarks.js';
import { type Column, Evaluator } from '../expression/evaluate.js';
import { type Expr, contains, dependsOnlyOn, isConstant, nodesOf } from '../expression/expr.js';
import type { Interval } from '../expression/interval.js';
import { type Model, SOURCE, TARGET, equationParts, lengthsOf, sourceValue } from '../model/model.js';

export interface Feature {
  readonly axis: number;
  readonly width: number;
  /** Absent for a ridge of a kernel, which moves with the target. */
  readonly offset?: number;
  /** For a ridge on the diagonal: whether the method's own quadrature meets it, which can be graded towards it. */
  readonly gradable?: boolean;
}

/** A feature wider than this share of the axis is seen by the first mesh. */
const NARROW = 1 / 300;
/** Shares of an axis at which a peak is probed, from well beside it to the peak itself. */
const DISTANCES = [...Array.from({ length: 36 }, (_, k) => 8 * NARROW * 2 ** -k), 0];
const FIRST_NARROW = DISTANCES.indexOf(NARROW);
/** Where the diagonal is probed. */
const RIDGE_PLACES = [0.11, 0.53, 1];

/** From heights at DISTANCES: the distance from which they stay below half of `peak`, if that is narrow but not nothing. */
function halfWidth(heights: ArrayLike<number> & Iterable<number>, peak: number): number | undefined {
  const high = [...heights].findIndex((height) => !(Math.abs(height) < 0.5 * peak));
  return high > FIRST_NARROW && high < DISTANCES.length - 1 && peak < Infinity ? DISTANCES[high - 1] : undefined;
}

/** The parts of the kernels that fall off steeply from the diagonal, and stay low. */
function diagonalRidges(model: Model): Feature[] {
  const lengths = lengthsOf(model);
  const unknowns = model.unknowns.map((_, c) => sourceValue(c));
  const inputs = [...TARGET.slice(0, lengths.length), ...SOURCE.slice(0, lengths.length), ...unknowns];
  return model.integrals.flatMap(({ kernel, ranges }) =>
    ranges.flatMap((range, axis) => {
      const mixes = ({ roles }: Expr): boolean => !!(roles & TARGET[axis].roles && roles & SOURCE[axis].roles);
      const nodes = range.kind === 'interval' && range.lag === 0 ? nodesOf([kernel]).filter(mixes) : [];
      if (range.kind === 'point' || nodes.length === 0) return [];
      const gradable = range.power === 0 && range.memory >= lengths[axis];
      const evaluator = new Evaluator(nodes, inputs, model.parameters);
      return RIDGE_PLACES.flatMap((place) => {
        const targets = lengths.map((length) => place * length);
        const sources = targets.map((target, i) =>
          i === axis ? DISTANCES.map((share) => target - share * lengths[i]) : target,
        );
        const lines = evaluator.over(DISTANCES.length, [...targets, ...sources, ...unknowns.map(() => 1)]);
        return lines.flatMap((values) => {
          const share = halfWidth(values, Math.abs(values.at(-1)!));
          return share ? [{ axis, width: share * lengths[axis], gradable }] : [];
        });
      });
    }),
  );
}

/**
 * The narrowest peak of any output near `point`, along one input, as a share of its `length`. Heights count from the
 * chord, so a step or a kink, which shows itself to any mesh, is no peak. The ends of the axis act as mirrors.
 */
export function peakWidth(
  evaluator: Evaluator,
  point: readonly number[],
  input: number,
  length: number,
): number | undefined {
  const shares = [...DISTANCES, ...DISTANCES.map((share) => -share)];
  const places = shares.map((share) => length - Math.abs(length - Math.abs(point[input] + share * length)));
  const lines = evaluator.over(shares.length, (point as readonly Column[]).with(input, places));
  const widths = lines.flatMap((values) => {
    const [after, before] = [values[0], values[DISTANCES.length]];
    const off = (k: number): number =>
      Math.abs(values[k] - (after + before) / 2 - ((after - before) / 2) * (shares[k] / shares[0]));
    const heights = DISTANCES.map((_, k) => Math.max(off(k), off(k + DISTANCES.length)));
    const peak = Math.max(...heights);
    return (peak > 1e-9 * Math.abs(after) && halfWidth(heights, peak)) || [];
  });
  // Only a pole is narrower, and no mesh should close in on that.
  return widths.length > 0 && Math.min(...widths) > 1e-9 ? Math.min(...widths) : undefined;
}

/** Peaks that stay in one place, and ridges away from the diagonal. */
function searched(model: Model): Feature[] {
  const [exprs, lengths] = [equationParts(model), lengthsOf(model)];
  const count = lengths.length;
  const inputs = [...TARGET.slice(0, count), ...SOURCE.slice(0, count)];
  const box = [...lengths, ...lengths].map((length): Interval => [0, length]);
  const coordinates = inputs.reduce((roles, input) => roles | input.roles, 0);
  const isFormula = (node: Expr): boolean =>
    dependsOnlyOn(node, coordinates) && !isConstant(node) && nodesOf([node]).every(({ kind }) => kind !== 'external');
  const isRoot = ({ kind, args: [, exponent] }: Expr): boolean =>
    kind === 'power' && exponent.kind === 'number' && exponent.value > 0 && exponent.value < 20;
  const formulas = nodesOf(exprs).filter(isFormula);
  const mayPeak = (node: Expr): boolean => formulas.includes(node) && !isRoot(node);
  return findLandmarks(exprs, inputs, box, model.parameters, mayPeak).flatMap(({ node, point }) => {
    const around = formulas.filter((formula) => contains(formula, node));
    const evaluator = new Evaluator(around, inputs, model.parameters);
    return lengths.flatMap((length, axis): Feature[] => {
      const [byTarget, bySource] = [axis, count + axis].map((i) =>
        node.roles & inputs[i].roles ? peakWidth(evaluator, point, i, length) : undefined,
      );
      if (byTarget && bySource)
        return point[axis] - point[count + axis] > 1e-9 * length ? [{ axis, width: bySource * length }] : [];
      const share = byTarget ?? bySource;
      return share ? [{ axis, width: share * length, offset: point[byTarget ? axis : count + axis] }] : [];
    });
  });
}

export const narrowPeaks = (model: Model): Feature[] => [...diagonalRidges(model), ...searched(model)];

/** Two meshes with this many widths between their nodes may both miss a peak. */
const MISSED_AT = 4;

/** A warning if a mesh that did not adapt to one of these peaks may have stepped over it. */
export function missedPeak(
  model: Model,
  peaks: readonly Feature[],
  axisPlans: readonly AxisPlan[],
): string | undefined {
  const missed = peaks.find(({ axis, width, offset }) => {
    const { rules, units } = axisPlans[axis];
    const spacing = (step: number): number => (units[step] * rules[step].span) / rules[step].targets.length;
    const steps = offset === undefined ? [...rules.keys()] : [stepHolding(axisPlans[axis], offset)];
    return steps.some((step) => spacing(step) > MISSED_AT * width);
  });
  if (!missed) return undefined;
  const { name, start } = model.axes[missed.axis];
  const place =
    missed.offset === undefined ? `in ${name}` : `at ${name} = ${Number((start + missed.offset).toPrecision(6))}`;
  return `The equation has a peak about ${missed.width.toExponential(0)} wide ${place}, which this mesh may step over: the error may be far above the estimate.`;
}
