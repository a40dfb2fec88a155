// Operations that make a mesh finer. They keep its points, and so its breaks.

import type { Mesh } from '../../methods/rule.js';

/** Neighbouring intervals differ by at most this factor, so that a feature found on one side is seen from the other. */
const STEEPEST_CHANGE = 4.5;
/** Each interval of a geometric ladder is this share of the next. */
export const LADDER_RATIO = 1 / 3;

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

export function bisect(mesh: Mesh): Mesh {
  return insert(mesh, () => HALF);
}

function balance(mesh: Mesh): Mesh {
  const { points } = mesh;
  const breaks = new Set(mesh.breaks);
  const length = (i: number): number => points[i + 1] - points[i];
  const towers = (i: number, neighbour: number): boolean =>
    !breaks.has(Math.max(i, neighbour)) && length(i) > STEEPEST_CHANGE * length(neighbour);
  const finer = insert(mesh, (i) => (towers(i, i - 1) || towers(i, i + 1) ? HALF : []));
  return finer.points.length === points.length ? mesh : balance(finer);
}

/** Divides each interval into equal pieces. With `rungs`, the first becomes a geometric ladder towards 0. */
export function divide(mesh: Mesh, pieces: (interval: number) => number, rungs = 0): Mesh {
  return balance(
    insert(mesh, (i) => {
      if (isShortest(mesh.points[i], mesh.points[i + 1])) return [];
      if (i === 0 && rungs > 0) return Array.from({ length: rungs }, (_, k) => LADDER_RATIO ** (rungs - k));
      const count = pieces(i);
      return Array.from({ length: count - 1 }, (_, k) => (k + 1) / count);
    }),
  );
}

/** Adds a point with intervals of about `width` beside it. */
export function focus(mesh: Mesh, offset: number, width: number): Mesh {
  const { points } = mesh;
  const wanted = [offset - width, offset, offset + width];
  const inside = (i: number): number[] =>
    wanted
      .filter((x) => x > points[i] + width / 4 && x < points[i + 1] - width / 4)
      .map((x) => (x - points[i]) / (points[i + 1] - points[i]));
  return balance(insert(mesh, inside));
}

/** The mesh up to one of its points. */
export function upTo({ points, breaks }: Mesh, end: number): Mesh {
  const count = points.findLastIndex((point) => point <= end * (1 + 8 * Number.EPSILON)) + 1;
  return { points: points.slice(0, count), breaks: breaks.filter((index) => index < count - 1) };
}
