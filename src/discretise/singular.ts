// Product integration for a kernel that is (x - z)^power times a smooth function.

import { type Quadrature, condense, gauss, gaussJacobi, scaled } from '../numerics/quadrature.js';
import { endOf } from './locate.js';
import type { AxisPlan } from './rule.js';

/**
 * Gauss points that reach about 1e-14 on an interval that lies its own width before the target:
 * the error falls by (3 + √8)² with each.
 */
const FAR_POINTS = 9;
/** That width, less rounding. */
export const FAR_GAP = 0.99;

/**
 * Rules on [0, 1] for a target at 1 + gap, where `count` Gauss points would suffice without the singular factor.
 * They apply to the whole kernel, and their points lie strictly inside the interval.
 */
export type SingularRules = (count: number, gap: number) => Quadrature;

const farRule = (count: number): Quadrature => gauss(Math.max(FAR_POINTS, count + 2));

/** Panels that are each far from the target, for a polynomial of this degree. Its points are distances from 1. */
function graded(degree: number, gap: number): Quadrature {
  const panels: Quadrature[] = [];
  for (let near = 0; near < 1; near = 2 * near + gap)
    panels.push(scaled(gauss(FAR_POINTS + Math.ceil(degree / 2)), near, Math.min(1, 2 * near + gap)));
  return { points: panels.flatMap(({ points }) => points), weights: panels.flatMap(({ weights }) => weights) };
}

const mirrored = ({ points, weights }: Quadrature): Quadrature => ({ points: points.map((d) => 1 - d), weights });

/** Rules for the weight (1 + gap - s)^power, which is then divided out. */
export function powerRules(power: number): SingularRules {
  const jacobiRules: Quadrature[] = [];
  const near = (nodes: readonly number[], gap: number): Quadrature => {
    const { points, weights } = graded(nodes.length, gap);
    return condense(
      mirrored({ points, weights: weights.map((weight, i) => weight * (points[i] + gap) ** power) }),
      nodes,
    );
  };
  return (count, gap) => {
    if (gap >= FAR_GAP) return farRule(count);
    const { points, weights } =
      gap > 0 ? near(farRule(count).points, gap) : (jacobiRules[count] ??= gaussJacobi(count + 1, power));
    return { points, weights: weights.map((weight, i) => weight / (1 - points[i] + gap) ** power) };
  };
}

/**
 * By step, and for the end: the offset up to which the steps before it have finished their sources. These wait until
 * they lie `gap` times their own width before the upper limit of all later targets.
 */
export function farFrontiers(plan: AxisPlan, lag: number, gap: number): Float64Array {
  const { origins } = plan;
  const frontier = new Float64Array(origins.length + 1);
  for (let step = 1, near = 1; step <= origins.length; step++) {
    const limit = endOf(plan, step - 1) - lag;
    while (near < step && limit - endOf(plan, near) >= gap * (endOf(plan, near) - origins[near])) near++;
    frontier[step] = origins[near] ?? limit;
  }
  return frontier;
}
