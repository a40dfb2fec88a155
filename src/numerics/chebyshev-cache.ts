// Makes a costly function of one variable cheap where it is called often, by checked Chebyshev interpolation.

import { chebyshevCoefficients, chebyshevNodes, chebyshevSum } from './chebyshev.js';

const POINTS = 32;
/** The coefficients from here on must be negligible. */
const TAIL = 26;
const TOLERANCE = 2e-15;
/** How much the function's scale may vary over a panel, since the error follows the largest value. */
const SPREAD = 64;
const MAX_DEPTH = 40;

/** A value, and the scale of its rounding error. */
type Costly = (x: number) => { readonly value: number; readonly magnitude: number };

interface Panel {
  readonly from: number;
  readonly to: number;
  readonly depth: number;
  /** The calls so far, which test the interpolant when it is made. */
  readonly calls: Map<number, number>;
  coefficients?: Float64Array;
  halves?: readonly [Panel, Panel];
}

const emptyPanel = (from: number, to: number, depth: number): Panel => ({ from, to, depth, calls: new Map() });

const interpolate = ({ from, to }: Panel, coefficients: Float64Array, x: number): number =>
  chebyshevSum(coefficients, coefficients.length, 0, (x - from - (to - x)) / (to - from));

/** A panel is fitted only after as many calls as the fit costs, so the cache never more than doubles the work. */
export class ChebyshevCache {
  private readonly roots: Panel[];

  /** `joints` are the increasing ends of the first panels; a joint belongs to the panel on its left. */
  constructor(
    private readonly f: Costly,
    joints: readonly number[],
  ) {
    this.roots = joints.slice(1).map((to, i) => emptyPanel(joints[i], to, 0));
  }

  at(x: number): number {
    let panel = this.roots.find(({ from, to }) => x > from && x <= to);
    if (!panel) return this.f(x).value;
    while (panel.halves) panel = panel.halves[x <= panel.halves[0].to ? 0 : 1];
    if (panel.coefficients) return interpolate(panel, panel.coefficients, x);
    const value = panel.calls.get(x) ?? this.f(x).value;
    if (panel.depth < MAX_DEPTH && panel.calls.set(x, value).size >= POINTS) this.fit(panel);
    return value;
  }

  private fit(panel: Panel): void {
    const { from, to, depth, calls } = panel;
    const middle = (from + to) / 2;
    const samples = Array.from(chebyshevNodes(POINTS, from, to), (x) => this.f(x));
    const coefficients = chebyshevCoefficients(
      Float64Array.from(samples, ({ value }) => value),
      POINTS,
    );
    const magnitudes = samples.map(({ magnitude }) => magnitude);
    const scale = Math.max(...magnitudes);
    const ends = Math.min(Math.max(...magnitudes.slice(0, POINTS / 4)), Math.max(...magnitudes.slice(-POINTS / 4)));
    const kept = coefficients.slice(
      0,
      1 + coefficients.findLastIndex((c, k) => k === 0 || Math.abs(c) > 2e-16 * scale),
    );
    const fits =
      scale <= SPREAD * ends &&
      coefficients.subarray(TAIL).every((c) => Math.abs(c) <= TOLERANCE * scale) &&
      [...calls].every(([x, value]) => Math.abs(interpolate(panel, kept, x) - value) <= 10 * TOLERANCE * scale);
    if (fits) panel.coefficients = kept;
    else panel.halves = [emptyPanel(from, middle, depth + 1), emptyPanel(middle, to, depth + 1)];
    calls.clear();
  }
}
