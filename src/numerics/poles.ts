// Finds the poles and jumps of a function that can only be sampled.

/** A prime, so that no round place is sampled by chance. */
const SAMPLES = 509;
/** A second difference this many times the median is looked into. */
const STANDS_OUT = 8;
/** Halving divides the second difference by 4 where the function is smooth, and by 2 at a kink. At a pole it never falls this far. */
const FALLEN = 1 / 8;

/** Closes in on the largest second difference near `centre`; nothing if that falls away. */
function closeIn(f: (x: number) => number, centre: number, step: number, first: number): number | undefined {
  for (; step > 2 * Number.EPSILON * centre; step /= 2) {
    const places = [-3, -2, -1, 0, 1, 2, 3].map((k) => centre + (k * step) / 2);
    const values = places.map(f);
    const infinite = values.findIndex((value) => Math.abs(value) === Infinity);
    if (infinite >= 0) return places[infinite];
    const bends = values.slice(2).map((value, k) => Math.abs(value - 2 * values[k + 1] + values[k]));
    const most = Math.max(...bends);
    if (!(most > FALLEN * first)) return undefined;
    centre = places[1 + bends.indexOf(most)];
  }
  return centre;
}

/** Inside (from, to), where 0 ≤ from. Those within a hundredth of the length from an end or from each other may be missed. */
export function polesOf(f: (x: number) => number, from: number, to: number): number[] {
  const step = (to - from) / SAMPLES;
  const values = Array.from({ length: SAMPLES }, (_, i) => f(from + (i + 0.5) * step));
  const bends = values.map((value, i) => Math.abs(values[i - 1] - 2 * value + values[i + 1]) || 0);
  const least = Math.max(STANDS_OUT * bends.toSorted((a, b) => a - b)[SAMPLES >> 1], 1e-9 * Math.max(...bends));
  return bends.flatMap((bend, i) => {
    const isPeak =
      i > 3 && i < SAMPLES - 4 && bend > least && bends.slice(i - 2, i + 3).every((other) => other <= bend);
    const pole = isPeak ? closeIn(f, from + (i + 0.5) * step, step, bend) : undefined;
    // The place was typed, so the shortest number within rounding of it is the true one.
    return pole === undefined
      ? []
      : [Number(pole.toPrecision(14)), pole].find((place) => Math.abs(place - pole) <= 8 * Number.EPSILON * pole)!;
  });
}
