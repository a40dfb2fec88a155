import { expect, test } from 'vitest';
import { solve } from '../../host/node.js';
import { distance, errorOf, onLine, planar } from './harness.js';

/**
 * Rough samples on [0, 1], with their interpolant's repeated convolutions with 1. These are sums of the truncated powers
 * (x - knot)^p/p!, whose knots and powers add up under a convolution.
 */
function roughKernel(pieces, interpolation) {
  const axis = Array.from({ length: pieces + 1 }, (_, i) => i / pieces);
  const values = axis.map((_, i) => Math.sin(i * i + 1));
  const slope = (i) => (i < 0 ? 0 : (values[i + 1] - values[i]) * pieces);
  const terms = axis
    .slice(0, -1)
    .map((_, knot) =>
      interpolation === 'linear'
        ? { knot, power: 1, size: slope(knot) - slope(knot - 1) }
        : { knot, power: 0, size: values[knot] - (values[knot - 1] ?? 0) },
    );
  if (interpolation === 'linear') terms.push({ knot: 0, power: 0, size: values[0] });
  const iterates = [[{ knot: 0, power: 0, size: 1 }]];
  while (iterates.length < 24) {
    const next = new Map();
    for (const a of iterates.at(-1))
      for (const b of terms) {
        const [knot, power] = [a.knot + b.knot, a.power + b.power + 1];
        const size = (next.get(`${knot} ${power}`)?.size ?? 0) + a.size * b.size;
        if (knot < pieces) next.set(`${knot} ${power}`, { knot, power, size });
      }
    iterates.push([...next.values()]);
  }
  const truncated = (x, power) => (power === 0 ? Number(x >= 0) : (truncated(x, power - 1) * x) / power);
  const at = (x) =>
    iterates.map((list) => list.reduce((sum, term) => sum + term.size * truncated(x - axis[term.knot], term.power), 0));
  const known = new Map();
  return { axis, values, iterates: (x) => known.get(x) ?? known.set(x, at(x)).get(x) };
}

/** Neumann's series. */
const alternating = (terms) => terms.reduceRight((rest, term) => term - rest, 0);

test('a rough sampled kernel on a line takes a few steps a sample', async () => {
  const { axis, values, iterates } = roughKernel(24, 'linear');
  const data = { k: { axes: [axis], values } };
  const solution = await solve(onLine('y(t) = 1 - int(k(t - s)*y(s), s, 0, t)', 1, { data }), { tol: 1e-11 });
  for (const t of [0.123, 0.5, 0.777, 1]) expect(solution.at(t)).toBeCloseTo(alternating(iterates(t)), 11);
  expect(solution.report.warnings).toEqual([]);
  expect(solution.report.steps[0]).toBeLessThanOrEqual(96);
});

test.each(['linear', 'constant'])('so does a %s table on a plane', async (interpolation) => {
  const [rows, columns] = [roughKernel(4, interpolation), roughKernel(6, interpolation)];
  const values = rows.values.map((a) => columns.values.map((b) => a * b));
  const data = { c: { axes: [rows.axis, columns.axis], values, interpolation } };
  const solution = await solve({ ...planar('-c(x - z, t - s)*u(z,s)'), data });
  const exact = (x, t) => alternating(rows.iterates(x).map((term, n) => term * columns.iterates(t)[n]));
  expect(errorOf(solution, exact)).toBeLessThan(1e-8);
  expect(solution.report.warnings).toEqual([]);
  expect(Math.max(...solution.report.steps)).toBeLessThanOrEqual(24);
});

test('and a kernel of finite memory', async () => {
  const { axis, values, iterates } = roughKernel(24, 'linear');
  // With no history, the solution up to t = 1 is that of the whole memory.
  const problem = onLine('y(t) = 1 - int(k(t - s)*y(s), s, t - 1, t)', 3, {
    history: '0',
    data: { k: { axes: [axis], values } },
  });
  const solution = await solve(problem, { tol: 1e-11 });
  expect(solution.at(0.777)).toBeCloseTo(alternating(iterates(0.777)), 11);
  expect(solution.report.warnings).toEqual([]);
  expect(solution.report.steps[0]).toBeLessThanOrEqual(3 * 96);
});

test('a histogram that is both the kernel and the known term needs no warning', async () => {
  const { axis, values, iterates } = roughKernel(70, 'constant');
  const data = { k: { axes: [axis], values, interpolation: 'constant' } };
  // The integral of y solves the equation whose known term is ∫k.
  const equation = ['y(t) = k(t) - int(k(t - s)*y(s), s, 0, t)', 'w(t) = 1 - int(y(s), s, 0, t)'];
  const solution = await solve(onLine(equation, 1, { data }));
  expect(solution.at(0.777)[1]).toBeCloseTo(alternating(iterates(0.777)), 8);
  expect(solution.report.warnings).toEqual([]);
  expect(solution.report.steps[0]).toBeLessThanOrEqual(280);
});

test('one integral of several convolutions has the FFT sum', async () => {
  const [k, m] = [4, 6]
    .map((pieces) => roughKernel(pieces, 'linear'))
    .map(({ axis, values }) => ({ axes: [axis], values }));
  const equation = ['a(t) = 1 - int(cos(s)*(k(t - s)*b(s) - 2*m(t - s)*a(s)^2), s, 0, t)', 'b(t) = int(a(s), s, 0, t)'];
  const [fast, direct] = await Promise.all(
    ['auto', 'direct'].map((sum) =>
      solve(onLine(equation, 1, { data: { k, m } }), { method: 'trapezoid', steps: 4000, estimate: false, sum }),
    ),
  );
  expect(fast.report.sum.strategy).toBe('fft');
  expect(distance(fast.grid.values, direct.grid.values)).toBeLessThan(1e-13);
});
