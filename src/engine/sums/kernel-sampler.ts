// Samples a kernel on the host, to learn how smooth it is in the target.

import { substitute, subtract } from '../../expression/build.js';
import { type Column, Evaluator, type Parameters } from '../../expression/evaluate.js';
import { type Expr, Role, nodesOf } from '../../expression/expr.js';
import { type Interval, bounds } from '../../expression/interval.js';
import { roughAtZerosOf } from '../../expression/switches.js';
import { TARGET_ROLES, sourceValue } from '../../model/model.js';
import { chebyshevCoefficients, chebyshevNodes, chebyshevSum } from '../../numerics/chebyshev.js';
import { seededRandom } from '../../numerics/random.js';
import type { DiscreteModel } from '../layout/discrete-model.js';
import { type Pair, mapPair } from '../layout/geometry.js';
import { findLandmarks } from './landmarks.js';

/** Where the solution is expected to lie. */
export interface SolutionRange {
  /** For each unknown, at a point given as row and column coordinates. */
  near(row: number, column: number): readonly Interval[];
  readonly overall: readonly Interval[];
}

/** The arguments of a kernel: the row and column targets, the row and column sources, then the unknowns there. */
export type Sample = readonly number[];
export const SOURCE_AT = 2;

const TYPICAL_SAMPLES = 256;

export class KernelSampler {
  readonly lengths: Pair<number>;
  readonly landmarks: readonly Sample[];
  /** The mean size of the kernel where the source precedes the target. */
  readonly typical: number;
  readonly random = seededRandom(7);
  private readonly evaluator: Evaluator;
  private readonly inputs: readonly Expr[];
  private readonly parameters: Parameters;

  /** `kernel` is the part of a kernel that mixes target and source. */
  constructor(
    readonly kernel: Expr,
    { axes, model }: DiscreteModel,
    private readonly solutionRange: SolutionRange,
  ) {
    this.lengths = mapPair(axes, ({ plan }) => plan.mesh.points[plan.mesh.points.length - 1]);
    const inputs = [
      ...axes.map(({ target }) => target),
      ...axes.map(({ source }) => source),
      ...model.unknowns.map((_, c) => sourceValue(c)),
    ];
    [this.inputs, this.parameters] = [inputs, model.parameters];
    this.evaluator = new Evaluator([kernel], inputs, model.parameters);
    const box = [
      ...[...this.lengths, ...this.lengths].map((length): Interval => [0, length]),
      ...solutionRange.overall,
    ];
    const inTarget = (node: Expr): boolean => (node.roles & TARGET_ROLES) !== 0;
    this.landmarks = findLandmarks([kernel], inputs, box, model.parameters, inTarget).map(({ point }) => point);
    const sizes = this.at(Array.from({ length: TYPICAL_SAMPLES }, () => this.causal())).filter(Number.isFinite);
    this.typical = sizes.reduce((total, value) => total + Math.abs(value), 0) / TYPICAL_SAMPLES;
  }

  /**
   * Whether a kink or a branch point may lie between these targets and sources, which samples could miss in a corner.
   * On the other axis, `causal` keeps the source before the target.
   */
  maySwitch(side: 0 | 1, targets: Interval, sources: Interval, causal: boolean): boolean {
    const { inputs, lengths } = this;
    const other = 1 - side;
    const ranges = [targets, targets, sources, sources, ...this.solutionRange.overall]
      .with(other, [0, lengths[other]])
      .with(SOURCE_AT + other, [0, lengths[other]]);
    const box = new Map(inputs.map(({ key }, i) => [key, ranges[i]]));
    const source = inputs[SOURCE_AT + other];
    const straddles = (expr: Expr): boolean => {
      const [lo, hi] = bounds(expr, box, this.parameters);
      return !(lo >= 0 || hi <= 0);
    };
    return nodesOf([this.kernel]).some((node) => {
      const switching = node.roles & inputs[side].roles ? roughAtZerosOf(node) : undefined;
      // In the second form, the source's symbol stands for the distance back from the target.
      return (
        switching &&
        straddles(switching) &&
        (!causal || straddles(substitute(switching, [[source, subtract(inputs[other], source)]])))
      );
    });
  }

  /** A point of [from, to], more often near its ends, where interpolation is hardest. */
  between(from: number, to: number): number {
    return from + (to - from) * Math.min(1, Math.max(0, 0.5 - 0.51 * Math.cos(Math.PI * this.random())));
  }

  /** With unknowns drawn from their expected ranges at the source. */
  sample(targets: Pair<number>, sources: Pair<number>): Sample {
    const ranges =
      this.kernel.roles & Role.sourceValue ? this.solutionRange.near(...sources) : this.solutionRange.overall;
    return [...targets, ...sources, ...ranges.map(([lo, hi]) => this.between(lo, hi))];
  }

  anywhere(): Sample {
    const point = (): Pair<number> => mapPair(this.lengths, (length) => this.between(0, length));
    return this.sample(point(), point());
  }

  /** A sample whose source precedes its target. */
  causal(): Sample {
    const targets = mapPair(this.lengths, (length) => length * this.random());
    return this.sample(
      targets,
      mapPair(targets, (target) => target * this.random()),
    );
  }

  over(count: number, columns: readonly Column[]): Float64Array {
    return this.evaluator.over(count, columns)[0];
  }

  at(samples: readonly Sample[]): Float64Array {
    return this.over(
      samples.length,
      samples[0].map((_, i) => samples.map((sample) => sample[i])),
    );
  }

  /** By position, then line. A line is a sample with its target on one side set free. */
  private along(lines: readonly Sample[], side: 0 | 1, positions: Float64Array): Float64Array {
    const count = positions.length * lines.length;
    const columns = lines[0].map((_, i) => {
      const column = new Float64Array(count);
      for (let k = 0, at = 0; k < positions.length; k++)
        for (const line of lines) column[at++] = i === side ? positions[k] : line[i];
      return column;
    });
    return this.over(count, columns);
  }

  /**
   * How many Chebyshev nodes on `span` resolve all lines, to `accuracy` times their size, with a last coefficient
   * that is negligible; nothing if `most` do not. The first `scanned` lines are also checked at every one of `targets`.
   */
  nodesNeeded(
    lines: readonly Sample[],
    side: 0 | 1,
    [from, to]: Interval,
    {
      accuracy,
      floor,
      most,
      scanned,
      targets,
    }: { accuracy: number; floor: number; most: number; scanned: number; targets: Float64Array },
  ): number | undefined {
    for (let count = 16; count / 2 < most; count *= 2) {
      const values = this.along(lines, side, chebyshevNodes(count, from, to));
      const size = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), floor);
      if (!Number.isFinite(size)) return undefined;
      const coefficients = chebyshevCoefficients(values, count);
      const needed =
        Math.floor(coefficients.findLastIndex((value) => Math.abs(value) > accuracy * size) / lines.length) + 2;
      if (needed > count - 2) continue;
      const resolved = lines.slice(0, scanned).every((line, i) => {
        const exact = this.over(targets.length, (line as readonly Column[]).with(side, targets));
        const misses = (value: number, k: number): boolean =>
          !(
            Math.abs(value - chebyshevSum(coefficients, count, i, (2 * targets[k] - from - to) / (to - from))) <=
            30 * accuracy * size
          );
        return !exact.some(misses);
      });
      if (resolved) return needed <= most ? needed : undefined;
    }
    return undefined;
  }
}
