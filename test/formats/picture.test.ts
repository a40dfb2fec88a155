import { expect, test } from 'vitest';
import { solutionFigure } from '../../host/formats.js';
import { CUT_NOTE } from '../../host/formats/infinite-start.js';
import { AVERAGED_NOTE, UNRESOLVED_NOTE } from '../../host/formats/picture.js';
import { evenly } from '../../host/formats/solution-files.js';
import { solve } from '../../host/node.js';

/** A formula in the place of a solution on the unit square or interval, with this many steps on each axis. */
function standIn(formula: (...point: number[]) => number, ...steps: number[]) {
  const sample = ([x, t]) => ({
    axes: t ? [x, t] : [x],
    values: t
      ? new Float64Array(x.length * t.length).map((_, at) => formula(x[Math.floor(at / t.length)], t[at % t.length]))
      : x.map((point) => formula(point)),
  });
  const grid = sample(steps.map((count) => evenly(Float64Array.of(0, 1), count + 1)));
  return {
    variables: ['x', 't'].slice(0, steps.length),
    unknowns: ['u'],
    report: { method: 'm', steps, errorEstimate: null, warnings: [] },
    grid,
    sample,
  };
}

const wave = (count: number, x: number) => Math.sin(2 * Math.PI * count * x);

test.each([2400, 4800, 1201])('a curve of %d waves, with a step of the mesh for each, is drawn as it is', (count) => {
  const { panels, subtitle } = solutionFigure(standIn((x) => wave(count, x), count));
  const [{ x, y }] = panels[0].curves[0].lines;
  const misses = x.slice(1).map((end, i) => Math.abs((y[i] + y[i + 1]) / 2 - wave(count, (x[i] + end) / 2)));
  expect(misses.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.01);
  expect(subtitle).toBe(`m, ${count} steps`);
});

test.each([0, 1])('waves along axis %d of a map that are too short for it fade, and the picture says so', (axis) => {
  const formula = (...point: number[]) => point[1 - axis] + wave(603, point[axis]);
  const { panels, subtitle } = solutionFigure(standIn(formula, ...[4, 4].with(axis, 603)));
  const { x, value, range } = panels[0].raster;
  for (let k = 3; k < x.length - 3; k += 7) expect(Math.abs(value(k, k) - x[k])).toBeLessThan(0.05);
  expect(range).toEqual([expect.closeTo(-1, 1), expect.closeTo(2, 1)]);
  expect(subtitle).toContain(AVERAGED_NOTE);
  expect(subtitle).not.toContain(UNRESOLVED_NOTE);
});

test('a map with a jump and long waves is left as it is', () => {
  const formula = (x: number, t: number) => Math.sign(x - 0.5) + wave(5, t);
  const { panels, subtitle } = solutionFigure(standIn(formula, 4, 10));
  const { x, y, value } = panels[0].raster;
  for (let k = 1; k < x.length; k += 7) expect(value(k, k)).toBeCloseTo(formula(x[k], y[k]), 2);
  expect(subtitle).toBe('m, 4 × 10 steps');
});

test('a picture from the grid alone says so', () => {
  expect(solutionFigure({ ...standIn(Math.sin, 8), sample: undefined }).subtitle).toMatch(/between them is not shown/);
});

test('an infinite start does not flatten the rest of the curve', async () => {
  const problem = { equation: 'pi = int(y(s)/sqrt(t - s), s, 0, t)', domain: { t: [0, 1] } } as const;
  const { panels, subtitle } = solutionFigure(await solve(problem, { steps: 40, estimate: false }));
  // y = 1/√t, which is 10 at a hundredth of the axis.
  expect(panels[0].y.range[1]).toBeGreaterThan(10);
  expect(panels[0].y.range[1]).toBeLessThan(50);
  expect(subtitle).toContain(CUT_NOTE);
});
