// Adaptive Gauss-Kronrod quadrature from 0, where the integrand may be singular, to a finite or infinite length.

/** The 21-point Kronrod rule on [-1, 1], from its end to its centre. Every second node is a Gauss node. */
const NODES = [
  0.9956571630258081, 0.9739065285171717, 0.9301574913557082, 0.8650633666889845, 0.7808177265864169,
  0.6794095682990244, 0.5627571346686047, 0.4333953941292472, 0.2943928627014602, 0.14887433898163122, 0,
];
const KRONROD = [
  0.011694638867371874, 0.032558162307964725, 0.054755896574351995, 0.07503967481091996, 0.0931254545836976,
  0.10938715880229764, 0.12349197626206584, 0.13470921731147334, 0.14277593857706009, 0.14773910490133849,
  0.1494455540029169,
];
const GAUSS = [0.06667134430868814, 0.1494513491505806, 0.21908636251598204, 0.26926671930999635, 0.29552422471475287];
const POINTS = 21;

/** Relative to the integral of the absolute value. */
const TOLERANCE = 1e-14;
/** What is accepted where rounding in the integrand stops the error from falling. */
const NOISE_TOLERANCE = 1e-11;
const MAX_PANELS = 8000;
const MAX_ROUNDS = 120;
const SMALLEST = 1e-300;
/** Below this an integrand has lost digits to underflow, and nothing relative can be asked of it. */
const UNDERFLOW = 1e-290;
const FAR = 1e30;
/** A stretch of the tail that takes this many panels oscillates. */
const OSCILLATING = 8;

type Integrand = (points: Float64Array) => Float64Array;

export interface Estimate {
  /** NaN if the integrand is undefined somewhere. */
  readonly value: number;
  /** The integral of the absolute value: the scale of the error. */
  readonly magnitude: number;
  readonly converged: boolean;
}

interface Panel {
  readonly from: number;
  readonly to: number;
  readonly value: number;
  readonly magnitude: number;
  readonly error: number;
}

/** A panel that spans orders of magnitude is integrated in the logarithm, in which a power is smooth. */
const isWide = (from: number, to: number): boolean => from > 0 && to > 16 * from;

function panel(f: Integrand, from: number, to: number): Panel {
  const wide = isWide(from, to);
  const half = wide ? Math.log(to / from) / 2 : (to - from) / 2;
  const points = new Float64Array(POINTS);
  for (let i = 0; i < POINTS; i++) {
    const offset = half * (i < NODES.length ? 1 - NODES[i] : 1 + NODES[POINTS - 1 - i]);
    points[i] = wide ? from * Math.exp(offset) : from + offset;
  }
  const values = f(points);
  let [value, gauss, magnitude] = [0, 0, 0];
  for (let i = 0; i < POINTS; i++) {
    const k = Math.min(i, POINTS - 1 - i);
    const term = values[i] * (wide ? half * points[i] : half);
    value += KRONROD[k] * term;
    magnitude += KRONROD[k] * Math.abs(term);
    if (k % 2 === 1) gauss += GAUSS[k >> 1] * term;
  }
  return { from, to, value, magnitude, error: Math.abs(value - gauss) };
}

/** Towards 0 the ratio of the cut squares each time, so that a singularity is reached in a few cuts. */
function cutOf({ from, to }: Panel, length: number): number {
  if (from === 0) return Math.max(SMALLEST, to * Math.min(0.5, to / length));
  return isWide(from, to) ? Math.sqrt(from) * Math.sqrt(to) : (from + to) / 2;
}

const total = (panels: readonly Panel[], field: 'value' | 'magnitude' | 'error'): number =>
  panels.reduce((sum, each) => sum + each[field], 0);

/** `floor` is the magnitude of a larger integral that this one is part of. */
function refine(f: Integrand, cuts: readonly number[], floor: number): Estimate & { readonly panels: number } {
  const length = cuts[cuts.length - 1];
  let panels = cuts.slice(1).map((to, i) => panel(f, cuts[i], to));
  for (let round = 0, previous = Infinity; ; round++) {
    const [magnitude, error] = [total(panels, 'magnitude'), total(panels, 'error')];
    const scale = Math.max(magnitude + floor, UNDERFLOW);
    const isNoise = error <= NOISE_TOLERANCE * scale && error > 0.8 * previous && panels.length > 100;
    const done = !(error > TOLERANCE * scale) || isNoise || round === MAX_ROUNDS;
    const next = panels.flatMap((each) => {
      const cut = cutOf(each, length);
      const splits = !done && each.error >= error / (2 * panels.length) && cut > each.from && cut < each.to;
      return splits ? [panel(f, each.from, cut), panel(f, cut, each.to)] : [each];
    });
    if (next.length === panels.length || next.length > MAX_PANELS + cuts.length) {
      const converged = magnitude !== Infinity && !(error > NOISE_TOLERANCE * scale);
      return { value: total(panels, 'value'), magnitude, converged, panels: panels.length };
    }
    [panels, previous] = [next, error];
  }
}

function cutsOver(from: number, to: number, splits: readonly number[]): number[] {
  // The first panels close in on 0, so that a narrow layer there is seen.
  const layers = from === 0 ? [to / 2 ** 16, to / 16] : [];
  const inside = new Set([...layers, ...splits.filter((split) => split > from && split < to)]);
  return [from, ...[...inside].toSorted((a, b) => a - b), to];
}

/** The limit of a sequence whose error is a sum of geometric terms, by Wynn's epsilon algorithm. */
function extrapolate(sequence: readonly number[]): number {
  let [before, column] = [sequence.map(() => 0), [...sequence]];
  let limit = column[column.length - 1];
  for (let k = 1; column.length > 1; k++) {
    const last = column;
    [before, column] = [last, last.slice(1).map((value, i) => before[i + 1] + 1 / (value - last[i]))];
    if (!column.every(Number.isFinite)) break;
    if (k % 2 === 0) limit = column[column.length - 1];
  }
  return limit;
}

/** `f` faded out smoothly between `from` and twice that. */
const fading =
  (f: Integrand, from: number): Integrand =>
  (points) =>
    f(points).map((value, i) => {
      const u = points[i] / from - 1;
      return value / (1 + Math.exp(4 / (1 - u) - 4 / u));
    });

/**
 * Adds stretches of doubling length until they no longer count. An oscillating tail that decays slowly never gets
 * there, but its integrals under a smooth cut-off converge quickly, or can be extrapolated.
 */
function integrateTail(f: Integrand, splits: readonly number[]): Estimate {
  let { value, magnitude, converged } = refine(f, cutsOver(0, 1, splits), 0);
  const faded: number[] = [];
  const lastSplit = splits.reduce((a, b) => (Number.isFinite(b) ? Math.max(a, b) : a), 0);
  let [quiet, limit] = [0, NaN];
  for (let from = 1; converged && from < 1 / SMALLEST; from *= 2) {
    if (Number.isNaN(value)) return { value, magnitude, converged };
    const cuts = cutsOver(from, 2 * from, splits);
    const stretch = refine(f, cuts, magnitude);
    // Far out, a factor that has decayed to 0 may meet one that has overflowed.
    if (Number.isNaN(stretch.value) && quiet > 0) return { value, magnitude, converged };
    if (Number.isNaN(stretch.value) && from > 256) break;
    if (from >= lastSplit && (faded.length > 0 || stretch.panels >= OSCILLATING)) {
      // The cut-off gives a value even to an oscillation that never decays.
      if (panel(f, FAR, 2 * FAR).magnitude / FAR > (1e-3 * stretch.magnitude) / from) break;
      faded.push(value + refine(fading(f, from), cuts, magnitude).value);
      const [c, b, a] = faded.toReversed();
      const tolerance = 10 * TOLERANCE * magnitude;

      if (Math.abs(c - b) <= tolerance) return { value: c, magnitude, converged };
      const next = extrapolate(faded.slice(-9));
      if (Math.abs(c - b) < 0.95 * Math.abs(b - a) && Math.abs(next - limit) <= 10 * tolerance)
        return { value: next, magnitude, converged };
      limit = next;
    }
    value += stretch.value;
    magnitude += stretch.magnitude;
    converged = stretch.converged;
    quiet = stretch.magnitude <= 1e-17 * magnitude ? quiet + 1 : 0;
    if (quiet >= (magnitude > 0 ? 2 : 40) && from >= lastSplit) return { value, magnitude, converged };
  }
  return { value, magnitude, converged: false };
}

/** The integral of `f` over [0, length]. `splits` are places where it kinks or jumps, in any order. */
export function integrateFromZero(f: Integrand, length: number, splits: readonly number[] = []): Estimate {
  return length === Infinity ? integrateTail(f, splits) : refine(f, cutsOver(0, length, splits), 0);
}
