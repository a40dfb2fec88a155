// Where the front of a solve lies, from the share of its cells that are done.

import type { Progress } from 'volterra-gpu';
import type { Point } from '../plot/surface.js';

/**
 * The part of the unit square that is still to do, as a polygon whose first two corners are the ends of the front.
 * Cells are done by anti-diagonals i + j = d, which cut off a triangle, then a band, then all but a triangle.
 */
export function aheadOfFront({ fraction, steps: [columns, rows] }: Pick<Progress, 'fraction' | 'steps'>): Point[] {
  const short = Math.min(columns, rows);
  const [done, left] = [fraction, 1 - fraction].map((share) => share * columns * rows);
  const corner = short ** 2 / 2;
  let d = done / short + short / 2;
  if (done < corner) d = Math.sqrt(2 * done);
  else if (left < corner) d = columns + rows - Math.sqrt(2 * left);
  const upper: Point = [Math.max(0, d - rows) / columns, Math.min(1, d / rows)];
  const lower: Point = [Math.min(1, d / columns), Math.max(0, d - columns) / rows];
  return [upper, lower, [1, lower[1]], [1, 1], [upper[0], 1]];
}
