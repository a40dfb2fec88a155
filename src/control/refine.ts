// Operations that make a mesh finer. They keep its points, and so its breaks.

import type { AxisRule, Mesh } from '../discretise/rule.js';

/** Neighbouring intervals differ by at most this factor, so that a feature found on one side is seen from the other. */
const STEEPEST_CHANGE = 4.5;
/** Under a singular kernel, this share of the axis may be graded steeply. */
const GRADED_SHARE = 0.02;
/** A singular kernel needs special weights for an interval until it is its own length behind: within so many steps. */
const MOST_NEAR = 3;
/** Each interval of a geometrically graded stretch is this share of the next. */
export const GRADING_RATIO = 1 / 3;

/** Whether rounding of the coordinates would spoil the parts of an interval. */
export function isShortest(from: number, to: number): boolean {
  return to - from < 1e-12 * to || to < 1e-250;
}

/** `inside` gives the new points of an interval, as increasing shares of it. */
function insert({ points, breaks }: Mesh, inside: (interval: number) => readonly number[]): Mesh {
  const result = [0];
  const places = [0];
  for (let i = 0; i + 1 < points.length; i++) {
    for (const share of inside(i)) result.push(points[i] + share * (points[i + 1] - points[i]));
    places.push(result.push(points[i + 1]) - 1);
  }
  return { points: Float64Array.from(result), breaks: breaks.map((index) => places[index]) };
}

const HALF = [0.5];

/** Halves every interval: on a logarithmic scale where the mesh is graded towards 0, if the rule allows that. */
export function bisect(mesh: Mesh, rule: AxisRule): Mesh {
  const { points } = mesh;
  return insert(mesh, (i) => {
    const [from, to] = [points[i], points[i + 1]];
    if (rule.needsEvenMesh) return HALF;
    if (i === 0) return points[2] > 2.5 * to ? [16 ** -3, 16 ** -2, 16 ** -1] : HALF;
    return to > 4 * from ? [(Math.sqrt(from) * Math.sqrt(to) - from) / (to - from)] : HALF;
  });
}

/** Under a `singular` kernel the intervals near 0 are graded on purpose, and may grow steeply. */
export function balance(mesh: Mesh, singular: boolean): Mesh {
  const { points } = mesh;
  const from = singular ? GRADED_SHARE * points.at(-1)! : 0;
  const breaks = new Set(mesh.breaks);
  const length = (i: number): number => points[i + 1] - points[i];
  const towers = (i: number, neighbour: number): boolean =>
    points[i] >= from && !breaks.has(Math.max(i, neighbour)) && length(i) > STEEPEST_CHANGE * length(neighbour);
  const staysNear = (i: number): boolean => singular && length(i) > points[i + 1 + MOST_NEAR] - points[i + 1];
  const finer = insert(mesh, (i) => (towers(i, i - 1) || towers(i, i + 1) || staysNear(i) ? HALF : []));
  return finer.points.length === points.length ? mesh : balance(finer, singular);
}

/** Divides each interval into equal pieces, on the scale that `bisect` uses. With `gradedSteps`, the first is graded geometrically towards 0. */
export function divide(mesh: Mesh, pieces: (interval: number) => number, gradedSteps = 0): Mesh {
  return insert(mesh, (i) => {
    const [from, to] = [mesh.points[i], mesh.points[i + 1]];
    if (isShortest(from, to)) return [];
    if (i === 0 && gradedSteps > 0)
      return Array.from({ length: gradedSteps }, (_, k) => GRADING_RATIO ** (gradedSteps - k));
    const count = pieces(i);
    const shares = Array.from({ length: count - 1 }, (_, k) => (k + 1) / count);
    return i > 0 && to > 4 * from ? shares.map((share) => (from * (to / from) ** share - from) / (to - from)) : shares;
  });
}

/** Adds a point with intervals of about `width` beside it. */
export function focus(mesh: Mesh, offset: number, width: number): Mesh {
  const { points } = mesh;
  const wanted = [offset - width, offset, offset + width];
  const inside = (i: number): number[] =>
    wanted
      .filter((x) => x > points[i] + width / 4 && x < points[i + 1] - width / 4)
      .map((x) => (x - points[i]) / (points[i + 1] - points[i]));
  return insert(mesh, inside);
}

/** Adds these increasing offsets, except where rounding alone tells them from a point. */
export function including(mesh: Mesh, offsets: Float64Array): Mesh {
  const { points } = mesh;
  let next = 0;
  return insert(mesh, (i) => {
    const shares: number[] = [];
    for (let last = points[i]; offsets[next] < points[i + 1]; next++)
      if (!isShortest(last, offsets[next]) && !isShortest(offsets[next], points[i + 1]))
        shares.push(((last = offsets[next]) - points[i]) / (points[i + 1] - points[i]));
    return shares;
  });
}
