// Product integration for a kernel that is (x - z)^power or log(x - z) times a smooth function.

import { dot } from '../numerics/linear.js';
import { type Quadrature, condense, gauss, gaussJacobi, scaled } from '../numerics/quadrature.js';

/**
 * Gauss points that reach about 1e-14 on an interval that lies its own width before the target:
 * the error falls by (3 + √8)² with each.
 */
const FAR_POINTS = 9;

/** Whether plain Gauss points will do for an interval of this width, at this gap before the target. */
export function isFar(width: number, gap: number): boolean {
  return gap >= 0.99 * width;
}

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
function powerRules(power: number): SingularRules {
  const jacobiRules: Quadrature[] = [];
  const near = (nodes: readonly number[], gap: number): Quadrature => {
    const { points, weights } = graded(nodes.length, gap);
    return condense(
      mirrored({ points, weights: weights.map((weight, i) => weight * (points[i] + gap) ** power) }),
      nodes,
    );
  };
  return (count, gap) => {
    if (isFar(1, gap)) return farRule(count);
    const { points, weights } =
      gap > 0 ? near(farRule(count).points, gap) : (jacobiRules[count] ??= gaussJacobi(count + 1, power));
    return { points, weights: weights.map((weight, i) => weight / (1 - points[i] + gap) ** power) };
  };
}

/**
 * A rule in the distance d that is exact for d^k and d^k·log(d), k < `terms`, and so serves an interval of any width:
 * Gauss points in the cube root of d, with the least change to their weights that does it.
 */
function logRule(terms: number): Quadrature {
  const roots = gauss(2 * terms + 10);
  const points = roots.points.map((u) => u ** 3);
  const base = roots.weights.map((weight, i) => 3 * weight * roots.points[i] ** 2);
  const product = (a: readonly number[], b: readonly number[]): number =>
    dot(
      base,
      a.map((value, i) => value * b[i]),
    );
  const factors = points.map(() => 1);
  const basis: { values: number[]; error: number }[] = [];
  for (let k = 0; k < 2 * terms; k++) {
    const [degree, logs] = [k >> 1, k & 1];
    let values = points.map((d) => d ** degree * Math.log(d) ** logs);
    // The rule's error for this function, carried through Gram–Schmidt.
    let error = (logs ? -1 / (degree + 1) ** 2 : 1 / (degree + 1)) - dot(base, values);
    for (const earlier of [...basis, ...basis]) {
      const share = product(values, earlier.values);
      values = values.map((value, i) => value - share * earlier.values[i]);
      error -= share * earlier.error;
    }
    const norm = Math.sqrt(product(values, values));
    if (norm > 1e-10) basis.push({ values: values.map((value) => value / norm), error: error / norm });
  }
  for (const { values, error } of basis) values.forEach((value, i) => (factors[i] += error * value));
  return { points, weights: base.map((weight, i) => weight * factors[i]) };
}

function logRules(): SingularRules {
  const touching: Quadrature[] = [];
  return (count, gap) => {
    if (isFar(1, gap)) return farRule(count);
    return mirrored(gap > 0 ? graded(count, gap) : (touching[count] ??= logRule(count + 2)));
  };
}

/** Nothing for a smooth kernel. */
export function singularRules({
  power,
  logarithmic,
}: {
  power: number;
  logarithmic?: boolean;
}): SingularRules | undefined {
  if (power === 0) return undefined;
  return logarithmic ? logRules() : powerRules(power);
}
