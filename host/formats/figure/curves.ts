// The shapes of a curve.

import type { Curve, Line } from './figure.js';
import type { Scale } from './scale.js';
import type { Box, Polyline, Shape } from './scene.js';

/** Points within a column this wide cannot be told apart. */
const COLUMN = 0.2;
/** How far outside the plot, in its own sizes, a point may lie; SVG viewers fail on huge coordinates. */
const REACH = 200;
const MARKER_RADIUS = 3;
const MARKER_SIDES = 20;

/** Keeps the ends and the extremes of each run of points in one column, so that a million points stay light. */
function thin(line: Polyline): Polyline {
  const kept: number[] = [];
  for (let first = 0, next = 0; first < line.length; first = next) {
    let [lowest, highest] = [first, first];
    for (; next < line.length && Math.abs(line[next] - line[first]) < COLUMN; next += 2) {
      if (line[next + 1] < line[lowest + 1]) lowest = next;
      if (line[next + 1] > line[highest + 1]) highest = next;
    }
    for (const at of new Set([first, Math.min(lowest, highest), Math.max(lowest, highest), next - 2])) {
      kept.push(line[at], line[at + 1]);
    }
  }
  return kept;
}

export function project(lines: readonly Line[], box: Box, x: Scale, y: Scale): Polyline[] {
  const near = (share: number): number => Math.max(-REACH, Math.min(REACH, share));
  const pieces: number[][] = [];
  for (const line of lines) {
    pieces.push([]);
    for (let i = 0; i < line.x.length; i++) {
      const [across, up] = [x.share(line.x[i]), y.share(line.y[i])];
      if (!Number.isFinite(across + up)) pieces.push([]);
      else pieces[pieces.length - 1].push(box.left + near(across) * box.width, box.top + (1 - near(up)) * box.height);
    }
  }
  return pieces.filter((piece) => piece.length > 0).map(thin);
}

function disc(x: number, y: number): Polyline {
  const angles = Array.from({ length: MARKER_SIDES }, (_, side) => (2 * Math.PI * side) / MARKER_SIDES);
  return angles.flatMap((angle) => [x + MARKER_RADIUS * Math.cos(angle), y + MARKER_RADIUS * Math.sin(angle)]);
}

export function markerShapes(lines: readonly Polyline[], color: string, clip?: Box): Shape[] {
  return lines
    .flatMap((line) => line.flatMap((x, i) => (i % 2 === 0 ? [disc(x, line[i + 1])] : [])))
    .map((outline) => ({ kind: 'fill', lines: [outline], color, opacity: 1, clip }));
}

/** The fill and the line of a curve, without its markers. */
export function lineShapes(
  { width = 1.6, dashed, fill }: Curve,
  lines: Polyline[],
  color: string,
  clip?: Box,
): Shape[] {
  const shapes: Shape[] = fill ? [{ kind: 'fill', lines, color, opacity: fill, clip }] : [];
  if (width > 0) shapes.push({ kind: 'stroke', lines, color, width, dash: dashed ? [4, 4.5] : undefined, clip });
  return shapes;
}
