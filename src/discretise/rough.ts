// The quadrature of a rough range. Sources near its ends get product weights that hold the rough factor, which the host
// integrates on graded panels. The others are far enough for Gauss points on the whole kernel, and so for any fast sum.

import { SolveError } from '../errors.js';
import type { Expr } from '../expression/expr.js';
import { type End, RoughFactor, endsOf } from '../model/integrals/rough-factor.js';
import type { IntervalRange } from '../model/model.js';
import type { Integrand } from '../numerics/panels.js';
import { type Masses, gradedPanels, ruleOf } from '../numerics/product-rule.js';
import { gauss } from '../numerics/quadrature.js';
import { endOf, stepAt } from './locate.js';
import type { AxisPlan, AxisQuadrature, StepQuadrature } from './rule.js';
import { farFrontiers } from './singular.js';
import { type Interval, type PieceRule, SourceTables, safePlaces, sharedTables, targetsOf } from './sources.js';

/** Nodes of a product rule beyond those of the method, so that the smooth factor's interpolation costs no order. */
const EXTRA_NODES = 2;

/** Sources are far from an end at `gap` times their own width, where this many Gauss points reach about 1e-14. */
interface Separation {
  readonly gap: number;
  readonly points: number;
}
const FROM_DIAGONAL: Separation = { gap: 0.99, points: 9 };
/** A delayed end sweeps over steeply graded steps, which would all be near at once. */
const FROM_DELAY: Separation = { gap: 0.25, points: 16 };

/** Product rules in the distance from one end. */
class EndRules {
  private readonly factor: RoughFactor;
  /** Of a convolution: the rules from the end to each power of 2, which all targets share. */
  private readonly shared = new Map<string, Masses>();
  private last?: { readonly target: number; readonly weight: Integrand };

  constructor(factor: Expr, axis: number, end: End, length: number) {
    this.factor = new RoughFactor(factor, axis, end, length);
  }

  get isConvolution(): boolean {
    return this.factor.isConvolution;
  }

  private weightAt(target: number): Integrand {
    if (!this.last || (this.last.target !== target && !this.isConvolution))
      this.last = { target, weight: this.factor.at(target) };
    return this.last.weight;
  }

  private masses(weight: Integrand, from: number, to: number, count: number): readonly Masses[] {
    if (from > 0 || !this.isConvolution) {
      const { panels, error } = gradedPanels(weight, from, to);
      if (error === Infinity)
        throw new SolveError(
          'divergent',
          'The kernel is not integrable in a part of the domain: it grows like 1/distance or faster there.',
        );
      return panels;
    }
    const whole = 2 ** Math.floor(Math.log2(to));
    const key = `${whole} ${count}`;
    if (!this.shared.has(key)) {
      const { points, weights } = ruleOf(gradedPanels(weight, 0, whole).panels, 0, whole, count);
      this.shared.set(key, { points, terms: weights });
    }
    return [this.shared.get(key)!, ...(to > whole ? gradedPanels(weight, whole, to).panels : [])];
  }

  /** The weights, on `count` Gauss points and as shares of the width, for the distances from `gap` to `gap + width`. */
  weights(target: number, gap: number, width: number, count: number): number[] {
    const weight = this.weightAt(target);
    // Here the distance is too coarse a measure of the place within the piece, and the factor is all but constant.
    if (width < 1e-4 * gap) {
      const { points, weights } = gauss(count);
      return Array.from(
        weight(Float64Array.from(points, (point) => gap + width * point)),
        (value, i) => value * weights[i],
      );
    }
    const to = gap + width;
    return ruleOf(this.masses(weight, gap, to, count), gap, to, count).weights.map((each) => each / (to - gap));
  }
}

class RoughRange {
  private readonly length: number;
  private readonly separation: Separation;
  private readonly ends: EndRules[];
  /** By step, and for the end: the offset up to which the steps before it have finished their sources. */
  private readonly frontier: Float64Array;
  private readonly firstCounted?: Int32Array;

  constructor(
    private readonly plan: AxisPlan,
    private readonly range: IntervalRange,
    factor: Expr,
    axis: number,
  ) {
    this.length = endOf(plan, plan.rules.length - 1);
    this.separation = range.lag === 0 && range.memory === Infinity ? FROM_DIAGONAL : FROM_DELAY;
    this.ends = endsOf(range).map((end) => new EndRules(factor, axis, end, this.length));
    this.frontier = farFrontiers(plan, range.lag, this.separation.gap);
    if (range.memory < Infinity) this.firstCounted = this.firstFarFromMemory();
  }

  /** By step, the first step from which all finished sources are far from the lower limit of all its targets. */
  private firstFarFromMemory(): Int32Array {
    const { plan, frontier } = this;
    const { origins } = plan;
    // The latest lower limit from which this step and all later ones are far.
    const clear = new Float64Array(origins.length + 1).fill(Infinity);
    for (let k = origins.length - 1; k > 0; k--)
      clear[k] = Math.min(clear[k + 1], origins[k] - this.separation.gap * (endOf(plan, k) - origins[k]));
    const firstCounted = new Int32Array(origins.length);
    for (let step = 1, first = 0, source = 1; step < origins.length; step++) {
      const limit = endOf(plan, step) - this.range.memory;
      while (clear[source] < limit) source++;
      while (first < step && frontier[first] < (origins[source] ?? this.length)) first++;
      firstCounted[step] = first;
    }
    return firstCounted;
  }

  /** The offset `lag` before a target. A mesh point within rounding takes its place, since even a sliver has weight. */
  private behind(target: number, lag: number): number {
    const { plan } = this;
    const place = target - lag;
    if (lag === 0 || lag === Infinity) return place;
    const blur = 2 * Number.EPSILON * target;
    const step = stepAt(plan, place);
    return [0, endOf(plan, step), plan.origins[step]].find((point) => Math.abs(point - place) <= blur) ?? place;
  }

  /** The rule for a piece of the sources. Each half of a window is measured from its own end. */
  private readonly nearRule: PieceRule = (methodCount, { from, to }, target) => {
    const { lag, memory } = this.range;
    const count = methodCount + EXTRA_NODES;
    const [upper, lower] = [this.behind(target, lag), this.behind(target, memory)];
    const { points } = gauss(count);
    const fromUpper = (start: number): number[] =>
      this.ends[0].weights(target, upper - to, to - start, count).toReversed();
    const fromLower = (end: number): number[] => this.ends[1].weights(target, from - lower, end - from, count);
    const [below, above] = [from - lower, upper - to].map((gap) => gap < to - from);
    if (!below || !above) return { points, weights: from - lower < upper - to ? fromLower(to) : fromUpper(from) };
    const middle = (from + to) / 2;
    const halves = [fromLower(middle), fromUpper(middle)].map((weights, half) => ({
      points: points.map((point) => (half + point) / 2),
      terms: weights.map((weight) => weight / 2),
    }));
    return ruleOf(halves, 0, 1, count);
  };

  /** The sources of each target within the stretch that `stretchOf` gives for its step. */
  private near(stretchOf: (step: number) => Interval): AxisQuadrature {
    const { plan } = this;
    const { lag, memory } = this.range;
    const sources = new SourceTables(plan, this.nearRule, { keepsSlivers: true });
    const build = (step: number): StepQuadrature => {
      const { from, to } = stretchOf(step);
      const partial = targetsOf(plan, step).map((x) => ({
        from: Math.max(from, this.behind(x, memory)),
        to: Math.min(to, this.behind(x, lag)),
      }));
      return sources.build(step, { partial, safe: safePlaces(plan, step, this.range) });
    };
    const landmarks = (step: number): number[] => {
      const { from, to } = stretchOf(step);
      const first = Math.max(from, plan.origins[step] - memory);
      return [first, Math.max(first, Math.min(to, endOf(plan, step) - lag))];
    };
    const tables = this.ends[0].isConvolution
      ? sharedTables(plan, landmarks, build, { scales: false })
      : plan.rules.map((_, step) => build(step));
    return { tables, holdsFactor: true };
  }

  private far(): AxisQuadrature {
    const { plan, frontier, firstCounted } = this;
    const sources = new SourceTables(plan, (count) => gauss(Math.max(this.separation.points, count + 2)));
    const build = (step: number): StepQuadrature =>
      sources.build(step, {
        partial: plan.rules[step].targets.map(() => ({ from: 0, to: 0 })),
        finished: { from: frontier[step], to: frontier[step + 1] },
        safe: [],
      });
    return { tables: sharedTables(plan, (step) => [frontier[step], frontier[step + 1]], build), firstCounted };
  }

  quadratures(): AxisQuadrature[] {
    const { frontier, firstCounted } = this;
    const all = [this.far(), this.near((step) => ({ from: frontier[step], to: Infinity }))];
    if (firstCounted) all.push(this.near((step) => ({ from: 0, to: frontier[firstCounted[step]] })));
    return all.filter(({ tables }) => tables.some(({ points }) => points.length > 0));
  }
}

/** `factor` is the kernel's rough factor along this axis. */
export function roughQuadratures(plan: AxisPlan, range: IntervalRange, factor: Expr, axis: number): AxisQuadrature[] {
  return new RoughRange(plan, range, factor, axis).quadratures();
}
