// Product integration for a kernel that is (x - z)^power times a smooth function.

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
 * Rules on [0, 1] for a target at 1 + gap. They apply to the whole kernel: the singular factor is divided out of
 * their weights, and their points lie strictly inside the interval.
 */
export class SingularRules {
  private readonly jacobiRules: Quadrature[] = [];

  constructor(private readonly power: number) {}

  /** `count` Gauss points would suffice without the singular factor. */
  rule(count: number, gap: number): Quadrature {
    const far = gauss(Math.max(FAR_POINTS, count + 2));
    if (isFar(1, gap)) return far;
    const { points, weights } =
      gap > 0
        ? condense(this.graded(far.points.length, gap), far.points)
        : (this.jacobiRules[count] ??= gaussJacobi(count + 1, this.power));
    return { points, weights: weights.map((weight, i) => weight / (1 - points[i] + gap) ** this.power) };
  }

  /** A rule for the weight (1 + gap - s)^power times a polynomial of this degree: panels that are each far. */
  private graded(degree: number, gap: number): Quadrature {
    const points: number[] = [];
    const weights: number[] = [];
    for (let near = 0; near < 1; near = 2 * near + gap) {
      const panel = scaled(gauss(FAR_POINTS + Math.ceil(degree / 2)), near, Math.min(1, 2 * near + gap));
      panel.points.forEach((back, i) => {
        points.push(1 - back);
        weights.push(panel.weights[i] * (back + gap) ** this.power);
      });
    }
    return { points, weights };
  }
}
