// Samples of a solution for a picture that cannot alias. Even points alone can land on the same phase of every wave,
// so the samples start from the mesh, and grow until straight lines between them follow the solution.

import { bisectLeft, bisectRight } from 'd3-array';
import type { AnyValue, Grid, Solution } from '../../src/results.js';
import { evenly, inRealParts, pointCount } from './solution-files.js';

/** A picture spans at least this many times the error estimate, which keeps the error to a few pixels. */
const ERRORS_ACROSS = 100;
/** The share of its range by which a straight line may miss the solution: a pixel of a curve, a shade of a map. */
const TOLERANCE = [0.003, 0.02];
/** Where an interval is tried. No wave that the solver follows is in step with both. */
const PROBES = [0.3090169943749474, 0.6457513110645907];
/** After these, a step of the mesh has up to 81 intervals: plenty for its polynomial, and a jump is then sharp. */
const ROUNDS = 4;
/** One axis of a map is tried along this many lines of the other. */
const PROBED_LINES = 97;
/** 64 MB for each unknown, unless the mesh itself is larger. */
const MOST_SAMPLES = 2 ** 23;

export const UNRESOLVED_NOTE = 'The solution has finer detail than this picture could sample.';
export const THINNED_NOTE = 'Drawn from the points of the grid; what lies between them is not shown.';
export const AVERAGED_NOTE = 'Detail too fine for the picture is averaged.';

type Samplable = Pick<Solution<AnyValue>, 'variables' | 'unknowns' | 'grid' | 'sample'>;

/** Of the finite values. */
export function extremes(values: Float64Array): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** The range of the values, or a size well above their rounding if they are constant. */
function spreadOf(values: Float64Array): number {
  const [low, high] = extremes(values);
  return Math.max(high - low, 1e-10 * Math.max(-low, high));
}

const merged = (...lists: ArrayLike<number>[]): Float64Array =>
  Float64Array.from(lists.flatMap((list) => Array.from(list)))
    .sort()
    .filter((point, i, all) => i === 0 || point > all[i - 1]);

/** The points to add to one axis: the probes of every interval in which a straight line misses. */
function missed(solution: Samplable, axes: readonly Float64Array[], axis: number): Float64Array {
  const points = axes[axis];
  const stride = PROBES.length + 1;
  const probed = new Float64Array(stride * (points.length - 1) + 1).map((_, k) => {
    const i = Math.floor(k / stride);
    return k % stride === 0 ? points[i] : points[i] + PROBES[(k % stride) - 1] * (points[i + 1] - points[i]);
  });
  const step = Math.ceil((axes[1 - axis]?.length ?? 1) / PROBED_LINES);
  const lines = axes[1 - axis]?.filter((_, j, all) => j % step === 0 || j === all.length - 1);
  const { values } = inRealParts({
    ...solution,
    grid: solution.sample(axes.map((_, each) => (each === axis ? probed : lines))),
  }).grid;
  const lineCount = lines?.length ?? 1;
  const [along, across] = axis === 0 ? [lineCount, 1] : [1, probed.length];
  const misses = new Uint8Array(points.length - 1);
  for (let from = 0, size = probed.length * lineCount; from < values.length; from += size) {
    const allowed = TOLERANCE[axes.length - 1] * spreadOf(values.subarray(from, from + size));
    for (let line = 0; line < lineCount; line++)
      for (let i = 0, at = from + line * across; i < misses.length; i++, at += stride * along)
        for (let p = 0; p < PROBES.length; p++) {
          const straight = values[at] + PROBES[p] * (values[at + stride * along] - values[at]);
          if (Math.abs(values[at + (p + 1) * along] - straight) > allowed) misses[i] = 1;
        }
  }
  return probed.filter((_, k) => k % stride > 0 && misses[Math.floor(k / stride)]);
}

/** Adds points to `axes` until they resolve the solution, and says whether `most` samples were enough for that. */
function refine(solution: Samplable, axes: Float64Array[], most: number): boolean {
  const open = new Set(axes.keys());
  let isResolved = true;
  for (let round = 0; round < ROUNDS; round++)
    for (const axis of open) {
      const added = missed(solution, axes, axis);
      const fits = (axes[axis].length + added.length) * (axes[1 - axis]?.length ?? 1) <= most;
      if (added.length > 0 && fits) axes[axis] = merged(axes[axis], added);
      else open.delete(axis);
      isResolved &&= fits || added.length === 0;
    }
  return isResolved;
}

/** At least `least` points on each axis. It is not resolved if memory would not hold the samples that it needs. */
export function resolvedGrid(solution: Samplable, least: number): { grid: Grid; isResolved: boolean } {
  const mesh = solution.grid.axes;
  const axes = mesh.map((points) => (points.length > 2 * least ? points : merged(points, evenly(points, least))));
  const isResolved = refine(solution, axes, Math.max(MOST_SAMPLES, pointCount(solution.grid)));
  return { grid: axes.every((points, i) => points === mesh[i]) ? solution.grid : solution.sample(axes), isResolved };
}

/** One axis for several solutions on the same line. A mesh joins it where it is finer, as it is at a narrow pulse. */
export function sharedAxis(
  solutions: readonly Samplable[],
  least: number,
): { axis: Float64Array; isResolved: boolean } {
  const most = MOST_SAMPLES / solutions.length;
  const axes = [evenly(solutions[0].grid.axes[0], least)];
  let isResolved = true;
  for (const solution of solutions) {
    const [mesh] = solution.grid.axes;
    const finer = mesh.filter((point, i) => i > 0 && bisectRight(axes[0], point) === bisectLeft(axes[0], mesh[i - 1]));
    if (axes[0].length + finer.length > most) isResolved = false;
    else if (finer.length > 0) axes[0] = merged(axes[0], finer);
    isResolved = refine(solution, axes, most) && isResolved;
  }
  return { axis: axes[0], isResolved };
}

interface Filter {
  readonly first: number;
  readonly weights: Float64Array;
}

/** For each of the even `centres`, a Hann window over the samples around it; a straight line where they are sparse. */
function filtersOf(points: Float64Array, centres: Float64Array): Filter[] {
  // Two pixels to each side leave under 3% of any wave that is too short for the pixels.
  const reach = 2 * (centres[1] - centres[0]);
  return Array.from(centres, (centre) => {
    const [first, end] = [bisectRight(points, centre - reach), bisectLeft(points, centre + reach)];
    if (end - first <= 8) {
      const before = Math.min(bisectRight(points, centre) - 1, points.length - 2);
      const share = (centre - points[before]) / (points[before + 1] - points[before]);
      if (share < 1e-9 || share > 1 - 1e-9) return { first: before + Math.round(share), weights: Float64Array.of(1) };
      return { first: before, weights: Float64Array.of(1 - share, share) };
    }
    const weights = points.subarray(first, end).map((point, k) => {
      const width = (points[first + k + 1] ?? point) - (points[first + k - 1] ?? point);
      return width * (1 + Math.cos((Math.PI * (point - centre)) / reach));
    });
    const total = weights.reduce((a, b) => a + b);
    return { first, weights: weights.map((weight) => weight / total) };
  });
}

/** Filters the rows of a matrix, and transposes it. */
function filterRows(values: Float64Array, width: number, filters: readonly Filter[]): Float64Array {
  const rows = values.length / width;
  const result = new Float64Array(filters.length * rows);
  for (let row = 0; row < rows; row++)
    for (let j = 0; j < filters.length; j++) {
      const { first, weights } = filters[j];
      let total = 0;
      for (let k = 0, at = row * width + first; k < weights.length; k++) total += weights[k] * values[at + k];
      result[j * rows + row] = total;
    }
  return result;
}

export interface PixelMap {
  readonly axes: Float64Array[];
  readonly values: Float64Array;
  /** Of the values before averaging. */
  readonly range: [low: number, high: number];
  /** Whether the averaging took away waves or a peak that would have been seen. */
  readonly hidesDetail: boolean;
}

/** One unknown on an even grid of `count` points a side. Waves that are too short for it fade, rather than alias. */
export function pixelMap([x, y]: readonly Float64Array[], values: Float64Array, count: number): PixelMap {
  const axes = [evenly(x, count), evenly(y, count)];
  const filters = [filtersOf(x, axes[0]), filtersOf(y, axes[1])];
  const averaged = filterRows(filterRows(values, y.length, filters[1]), x.length, filters[0]);
  const range = extremes(values);
  const visible = 0.2 * spreadOf(values);
  const [columns, rows] = [x, y].map((points) =>
    Int32Array.from(points, (point) => Math.round(((point - points[0]) / (points.at(-1)! - points[0])) * (count - 1))),
  );
  const isRough = new Uint8Array(count * count);
  for (let i = 0; i < x.length; i++)
    for (let j = 0; j < y.length; j++) {
      const pixel = columns[i] * count + rows[j];
      if (Math.abs(values[i * y.length + j] - averaged[pixel]) > visible) isRough[pixel] = 1;
    }
  // A jump is rough along a line of pixels, but hides nothing.
  const roughCount = isRough.reduce((a, b) => a + b, 0);
  const [low, high] = extremes(averaged);
  const hidesDetail = roughCount > 8 * count || Math.max(low - range[0], range[1] - high) > visible;
  return { axes, values: averaged, range, hidesDetail };
}

/** A range to draw in which the error looks small. Else that of a constant solution would fill the picture. */
export function beyondError([low, high]: readonly [number, number], estimate: number | null): [number, number] {
  const least = Math.min(ERRORS_ACROSS * (estimate ?? 0), 1) * Math.min(Math.abs(low), Math.abs(high));
  const missing = Math.max(0, least - (high - low));
  return [low - missing / 2, high + missing / 2];
}
