// The picture of a solution: curves in one dimension, heat maps in two.

import type { Grid, Solution } from '../../src/results.js';
import { type Figure, type Panel, equationTitle, formula } from './figure/figure.js';
import { type Sampled, evenly, inRealParts, pointCount } from './solution-files.js';

/** Between samples the picture is interpolated; these leave no trace of that. */
const CURVE_SAMPLES = 2401;
const MAP_SAMPLES = 601;
/** Curves share a plot unless one would look flat beside another. */
const SHARED_SPREAD = 20;

type Drawable = Sampled & Pick<Solution, 'report'> & Partial<Pick<Solution, 'sample'>>;

/** The mesh is fine where the solution needs it, so a curve keeps the mesh points among the even ones. */
function gridToDraw(solution: Drawable): Grid {
  const { grid } = solution;
  const [x, y] = grid.axes;
  const enough = y ? Math.min(x.length, y.length) >= MAP_SAMPLES : x.length >= 4 * CURVE_SAMPLES;
  if (!solution.sample || enough) return grid;
  if (y) return solution.sample([evenly(x, MAP_SAMPLES), evenly(y, MAP_SAMPLES)]);
  return solution.sample([Float64Array.from(new Set([...x, ...evenly(x, CURVE_SAMPLES)])).sort()]);
}

function spread(values: Float64Array): number {
  return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
}

function panelsOf({ variables, unknowns, grid }: Sampled): Panel[] {
  const [x, y] = grid.axes;
  const count = pointCount(grid);
  const parts = unknowns.map((name, i) => ({
    name: `${name}(${variables.join(', ')})`,
    values: grid.values.subarray(i * count, (i + 1) * count),
  }));
  const across = { label: formula(variables[0]), range: [x[0], x[x.length - 1]] as const };
  if (y) {
    return parts.map(({ name, values }) => ({
      x: across,
      y: { label: formula(variables[1]) },
      raster: { x, y, value: (i, j) => values[i * y.length + j], label: formula(name) },
    }));
  }
  const whole = spread(grid.values);
  const together = parts.length <= 7 && parts.every(({ values }) => SHARED_SPREAD * spread(values) >= whole);
  return (together ? [parts] : parts.map((part) => [part])).map((group) => ({
    x: across,
    y: { label: formula(group.map(({ name }) => name).join(', ')) },
    curves: group.map(({ name, values }) => ({ name: group.length > 1 ? name : undefined, lines: [{ x, y: values }] })),
  }));
}

/** `equation` becomes the title. Leave out `sample` to draw from the grid alone, as after a solve with `keep`. */
export function solutionFigure(solution: Drawable, equation: string | readonly string[] = []): Figure {
  const { variables, unknowns, report } = solution;
  const estimate = report.errorEstimate === null ? '' : `, error estimate ${report.errorEstimate.toExponential(1)}`;
  return {
    title: equationTitle(equation),
    subtitle: `${report.method}, ${report.steps.join(' × ')} steps${estimate}`,
    panels: panelsOf(inRealParts({ variables, unknowns, grid: gridToDraw(solution) })),
  };
}
