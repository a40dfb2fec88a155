// The mesh of one axis while it is adapted to a tolerance.

import { meshFor, nodesPerInterval, singularPower } from '../discretise/meshes.js';
import type { AxisRule, Mesh } from '../discretise/rule.js';
import type { Interval } from '../expression/interval.js';
import type { Model } from '../model/model.js';
import { knotsAlong, sampledKernelOrder } from './features.js';
import type { Feature } from './peaks.js';
import { GRADING_RATIO, balance, divide, focus, including } from './refine.js';
import { acrossRidge } from './ridge.js';

/** Nodes on the first mesh, by the number of axes. Primes, so that no round frequency is sampled in step. */
const FIRST_NODES = [61, 29];
const MOST_FEATURES = [400, 12];
const MOST_NODES_FOR_RIDGE = [2e4, 300];
const MOST_GRADED_STEPS = 200;

export class AxisControl {
  mesh: Mesh;
  readonly rule: AxisRule;
  /** The features that neither the mesh nor the quadrature follows. */
  readonly unfollowed: readonly Feature[];
  private intervals: number;
  private readonly even: boolean;
  private readonly power: number | undefined;
  private rounds = 0;
  /** The knots of dense data, until they become points of the mesh. */
  private knots?: Float64Array;
  /** The first interval's length and excess when it was last graded. */
  private lastGrading?: { length: number; excess: number };
  /** Where the worst interval ended in the round before. */
  private worstEnd = Infinity;

  constructor(
    private readonly model: Model,
    private readonly axis: number,
    rule: AxisRule,
    features: readonly Feature[],
    tol: number,
  ) {
    const { start, end } = model.axes[axis];
    const dimension = model.axes.length - 1;
    const perInterval = nodesPerInterval(rule);
    this.even = rule.needsEvenMesh || sampledKernelOrder(model) !== undefined;
    const knots = knotsAlong(model, axis);
    if (knots.length > 2 * model.axes[axis].breaks.length + FIRST_NODES[dimension]) this.knots = knots;
    this.power = singularPower(model, axis);
    const ridges = this.even ? [] : features.filter(({ gradable }) => gradable);
    this.rule = ridges.length > 0 ? acrossRidge(rule, Math.min(...ridges.map(({ width }) => width)), tol) : rule;
    this.unfollowed = features.filter(({ offset, gradable }) => this.even || (offset === undefined && !gradable));
    const forFeatures = this.unfollowed.reduce((most, { width }) => Math.max(most, (end - start) / width), 0);
    const nodes = Math.max(
      FIRST_NODES[dimension] * (this.power === undefined ? 1 : 2),
      Math.min(forFeatures, MOST_NODES_FOR_RIDGE[dimension]),
    );
    this.intervals = Math.ceil(Math.max(nodes / perInterval, (2 * (end - start)) / (rule.longestStep ?? Infinity)));
    this.mesh = this.regularMesh();
    this.follow(features);
  }

  /** Puts short steps on the features that have a place, unless the mesh must be even. */
  follow(features: readonly Feature[]): void {
    if (this.even) return;
    for (const { offset, width } of features.slice(0, MOST_FEATURES[this.model.axes.length - 1]))
      if (offset !== undefined) this.adopt(focus(this.mesh, offset, width));
  }

  private adopt(mesh: Mesh): void {
    this.mesh = balance(mesh, this.power !== undefined);
  }

  private regularMesh(): Mesh {
    const multiple = this.rule.intervalMultiple;
    return meshFor(this.model, this.axis, this.rule, multiple * Math.ceil(this.intervals / multiple));
  }

  /** How many times shorter a step must be for its error to fall `excess` times. */
  factorFor(excess: number): number {
    return excess ** (1 / this.rule.denseOrder);
  }

  refineEverywhere(factor: number): void {
    if (factor <= 1) return;
    this.intervals = Math.ceil(
      Math.max(this.intervals, this.even ? this.mesh.points.length - 1 : 0) * Math.max(factor, 1.25),
    );
    if (this.even) this.mesh = this.regularMesh();
    else this.adopt(divide(this.mesh, () => Math.ceil(factor)));
  }

  /** From the power of its length with which the first interval's error fell, or at first should fall. */
  private gradedStepsFor(excess: number): number {
    const [before, length] = [this.lastGrading, this.mesh.points[1]];
    const expected = 1 + (this.power ?? 0);
    const seen = before ? Math.log(before.excess / excess) / Math.log(before.length / length) : expected;
    this.lastGrading = { length, excess };
    const power = seen > 0.02 ? Math.min(seen, expected) : expected;
    return Math.min(MOST_GRADED_STEPS, Math.ceil(Math.log(excess) / -Math.log(GRADING_RATIO) / power));
  }

  /**
   * A step too long for an oscillation damps it, and then all later steps look accurate.
   * So where a solution is lost at a place that moves on with each round, the rest is refined too.
   */
  private spreadLoss(excess: Float64Array): void {
    const { points } = this.mesh;
    const worst = excess.reduce((found, error, i) => (error > excess[found] ? i : found), 0);
    // At a jump the worst interval is one that was refined already.
    const isLong = points[worst + 1] - points[worst] >= (0.9 * points[worst]) / worst;
    if (isLong && points[worst] >= 1.02 * this.worstEnd) excess.fill(excess[worst], worst);
    this.worstEnd = points[worst + 1];
  }

  /** Once the mesh nears the size of dense data without meeting the tolerance, only steps from knot to knot will. */
  private takeKnots(): boolean {
    const { knots, mesh } = this;
    if (!knots || this.rounds < 2 || mesh.points.length < knots.length / 50) return false;
    this.knots = undefined;
    this.adopt(including(mesh, knots));
    return true;
  }

  /** `excess` is each interval's error over what is allowed. No step shrinks more than `most` times. */
  refineWhere(excess: Float64Array, most: number, lost: boolean): void {
    const factor = (error: number): number => Math.min(most, this.factorFor(error));
    if (this.even) return this.refineEverywhere(factor(excess.reduce((a, b) => Math.max(a, b))));
    if (this.takeKnots()) return;
    if (lost) this.spreadLoss(excess);
    // An error that stays in the first interval is a singularity at the start, which only geometric grading removes.
    const singular = excess[0] > 1 && excess[0] > 30 * excess[1] && (this.power !== undefined || this.rounds > 0);
    const gradedSteps = singular ? this.gradedStepsFor(excess[0]) : 0;
    // Where few intervals are at fault the solution is rough, and the error falls slower than the order says.
    const rough = this.rounds > 0 && excess.filter((error) => error > 1).length <= Math.max(2, excess.length / 20);
    this.rounds++;
    this.adopt(
      divide(
        this.mesh,
        (i) => (excess[i] <= 1 ? 1 : Math.ceil(rough ? Math.min(8, Math.sqrt(excess[i])) : factor(excess[i]))),
        gradedSteps,
      ),
    );
  }

  /** Whether the step in which the march failed could still be shortened, down to `shortest`. */
  refineAt([from, to]: Interval, shortest: number): boolean {
    if (to - from <= shortest || (this.even && to - from <= 1e-4 * this.mesh.points.at(-1)!)) return false;
    const { points } = this.mesh;
    if (this.even) this.refineEverywhere(2);
    else this.adopt(divide(this.mesh, (i) => (points[i] < to && points[i + 1] > from ? 8 : 1)));
    return true;
  }
}
