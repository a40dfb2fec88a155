// The kinks and jumps of a function that can only be sampled. As the samples close in, a fourth difference falls with
// the fourth power of their spacing where the function is smooth, in proportion to it at a kink, and not at all at a jump.

import type { Interval } from '../expression/interval.js';
import { widthOf } from './bisection.js';

export interface Corner {
  readonly place: number;
  readonly jumps: boolean;
}

/** A prime, so that no round place is sampled by chance. */
const SAMPLES = 4099;
/** A difference is looked into if it is this many times those from `NEAR` to twice as many samples away. */
const STANDS_OUT = 8;
const NEAR = 4;
/** Shares of the function's size: smaller differences are not looked into, and still smaller ones are rounding. */
const FAINT = 1e-10;
const ROUNDING = 64 * Number.EPSILON;
/** How much the place of a corner among the samples can change its difference. */
const PLAY = 8;

/** Entry k is centred on value k + 2. */
const fourthDifferences = (values: readonly number[]): number[] =>
  values
    .slice(4)
    .map((last, k) => Math.abs(last + values[k] - 4 * (values[k + 1] + values[k + 3]) + 6 * values[k + 2]));

/** Nothing if the function turns out to be smooth near `centre`, or to have a pole there. */
function closeIn(
  f: (x: number) => number,
  centre: number,
  step: number,
  first: number,
  size: number,
): Corner | undefined {
  let [share, most] = [1, first];
  while (most > ROUNDING * size && share * step > Number.EPSILON * centre) {
    share /= 2;
    const places = Array.from({ length: 11 }, (_, k) => centre + (k - 5) * share * step);
    const differences = fourthDifferences(places.map(f));
    most = Math.max(...differences);
    if (!(most > (share * first) / PLAY && most < PLAY * first) && !(most <= ROUNDING * size && share < 1e-3))
      return undefined;
    centre = places[2 + differences.indexOf(most)];
  }
  return { place: centre, jumps: most > first / PLAY };
}

/** Where 0 ≤ from. Those within about a five-hundredth of the interval from an end or from each other are left out. */
export function findCorners(f: (x: number) => number, whole: Interval): Corner[] {
  const step = widthOf(whole) / SAMPLES;
  const placeOf = (i: number): number => whole[0] + (i + 0.5) * step;
  const values = Array.from({ length: SAMPLES }, (_, i) => f(placeOf(i)));
  const size = values.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0);
  const differences = fourthDifferences(values);
  return differences.flatMap((own, k) => {
    if (!(own > FAINT * size) || k < NEAR || k >= differences.length - NEAR) return [];
    for (let i = Math.max(0, k - 2 * NEAR); i <= Math.min(differences.length - 1, k + 2 * NEAR); i++) {
      const other = differences[i] * (Math.abs(i - k) < NEAR ? 1 : STANDS_OUT);
      if (i < k ? other >= own : other > own) return [];
    }
    return closeIn(f, placeOf(k + 2), step, own, size) ?? [];
  });
}
