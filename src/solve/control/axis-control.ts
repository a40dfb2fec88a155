// The mesh of one axis while it is adapted to a tolerance.

import { type Model, TARGET } from '../../equation/model.js';
import { Role, nodesOf } from '../../expression/expr.js';
import type { Interval } from '../../expression/interval.js';
import type { AxisRule, Mesh } from '../../methods/rule.js';
import { meshFor, nodesPerInterval, singularPower } from '../meshes.js';
import type { Feature } from './features.js';
import { LADDER_RATIO, balance, divide, focus } from './refine.js';

/** Nodes on the first mesh, by the number of axes. Primes, so that no round frequency is sampled in step. */
const FIRST_NODES = [61, 29];
/** Under a singular kernel, this share of the axis may be graded steeply. */
const GRADED_SHARE = 0.02;
const MOST_FEATURES = [400, 12];
const MOST_NODES_FOR_RIDGE = [2e4, 300];

/** A sampled kernel needs an even mesh for its FFT sum, and has kinks everywhere that no mesh could follow. */
function hasSampledKernel({ integrals, axes }: Model): boolean {
  const mixes = (roles: number): boolean => (roles & TARGET[0].roles) !== 0 && (roles & Role.source0) !== 0;
  return (
    axes.length === 1 &&
    nodesOf(integrals.map(({ kernel }) => kernel)).some(
      (node) => node.kind === 'external' && node.external.samples && mixes(node.roles),
    )
  );
}

export class AxisControl {
  mesh: Mesh;
  private intervals: number;
  private readonly even: boolean;
  private readonly power: number | undefined;
  private rounds = 0;

  constructor(
    private readonly model: Model,
    private readonly axis: number,
    private readonly rule: AxisRule,
    features: readonly Feature[],
  ) {
    const { start, end } = model.axes[axis];
    const dimension = model.axes.length - 1;
    const perInterval = nodesPerInterval(rule);
    this.even = rule.needsEvenMesh || hasSampledKernel(model);
    this.power = singularPower(model, axis);
    const everywhere = features.filter(({ offset }) => this.even || offset === undefined);
    const forFeatures = everywhere.reduce((most, { width }) => Math.max(most, (end - start) / width), 0);
    const nodes = Math.max(
      FIRST_NODES[dimension] * (this.power === undefined ? 1 : 2),
      Math.min(forFeatures, MOST_NODES_FOR_RIDGE[dimension]),
    );
    this.intervals = Math.ceil(Math.max(nodes / perInterval, (2 * (end - start)) / (rule.longestStep ?? Infinity)));
    this.mesh = this.regularMesh();
    if (!this.even)
      for (const { offset, width } of features.slice(0, MOST_FEATURES[dimension]))
        if (offset !== undefined) this.adopt(focus(this.mesh, offset, width));
  }

  private adopt(mesh: Mesh): void {
    this.mesh = balance(mesh, this.power === undefined ? 0 : GRADED_SHARE * mesh.points.at(-1)!);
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

  /** `excess` is each interval's error over what is allowed. No step shrinks more than `most` times. */
  refineWhere(excess: Float64Array, most: number): void {
    const factor = (error: number): number => Math.min(most, this.factorFor(error));
    if (this.even) return this.refineEverywhere(factor(excess.reduce((a, b) => Math.max(a, b))));
    // An error that stays in the first interval is a singularity at the start, which only a ladder removes.
    const singular = excess[0] > 1 && excess[0] > 30 * excess[1] && (this.power !== undefined || this.rounds > 0);
    const rungs = singular
      ? Math.ceil(Math.log(excess[0]) / -Math.log(LADDER_RATIO) / (this.power === undefined ? 1 : 1 + this.power))
      : 0;
    // Where few intervals are at fault the solution is rough, and the error falls slower than the order says.
    const rough = this.rounds > 0 && excess.filter((error) => error > 1).length <= Math.max(2, excess.length / 20);
    this.rounds++;
    this.adopt(
      divide(
        this.mesh,
        (i) => (excess[i] <= 1 ? 1 : Math.ceil(rough ? Math.min(8, Math.sqrt(excess[i])) : factor(excess[i]))),
        Math.min(rungs, 40),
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
