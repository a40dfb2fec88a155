import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UNARY_FUNCTIONS, type UnaryFunction } from '../../src/expression/expr.js';
import { FUNCTIONS } from '../../src/expression/functions.js';
import { PRECISIONS, testGpu } from '../setup/gpu.js';
import { mapper } from '../setup/routines.js';
import { representable, uniform, worstError } from './accuracy.js';

/** The error allowed is `roundings` times epsilon, relative to the value or to `floor` if that is larger. */
type Range = [from: number, to: number, roundings: number, floor?: number];

interface Case {
  ranges: Range[];
  /** Arguments at which the result is exactly that of the definition. */
  exact: number[];
  notFinite: number[];
}

// prettier-ignore
const CASES: Record<UnaryFunction | 'sqrt', Case> = {
  sin: { ranges: [[-1e-12, 1e-12, 2], [-7, 7, 4], [-8e6, 8e6, 3, 1]], exact: [0], notFinite: [1e7, -1e30, Infinity] },
  cos: { ranges: [[-7, 7, 4], [-8e6, 8e6, 3, 1]], exact: [0], notFinite: [1e7, -Infinity] },
  tan: { ranges: [[-1.57, 1.57, 8], [1000, 1001, 8]], exact: [0], notFinite: [1e7] },
  asin: { ranges: [[-1, 1, 8], [0.9999, 1, 8], [0, 1e-9, 8]], exact: [0], notFinite: [1.0001, -2] },
  acos: { ranges: [[-1, 1, 8], [0.99, 0.9999, 8]], exact: [1], notFinite: [1.0001, -2] },
  atan: { ranges: [[-3, 3, 8], [-1e3, 1e3, 8], [1e20, 1e38, 2], [0, 1e-9, 8]], exact: [0], notFinite: [] },
  sinh: { ranges: [[-1, 1, 8], [-88, 88, 8], [0, 1e-9, 8]], exact: [0], notFinite: [90, -1e10] },
  cosh: { ranges: [[-2, 2, 4], [-88, 88, 4]], exact: [0], notFinite: [90, -1e10] },
  tanh: { ranges: [[-1, 1, 8], [-30, 30, 8], [0, 1e-9, 8]], exact: [0, 100, -1e30], notFinite: [] },
  sech: { ranges: [[-2, 2, 6], [-50, 50, 6]], exact: [0, 1e30, -1e4], notFinite: [] },
  asinh: { ranges: [[-1, 1, 12], [-1e3, 1e3, 4], [1e20, 1e36, 4], [0, 1e-9, 8]], exact: [0], notFinite: [] },
  exp: { ranges: [[-1, 1, 3], [-50, 88, 3], [-100, -50, 3, 1e-23]], exact: [0, -1e30, -Infinity], notFinite: [89, 1e30] },
  log: { ranges: [[0.5, 2, 8], [0, 1e37, 3], [1e-22, 1e-20, 3]], exact: [1], notFinite: [0, -1, Infinity] },
  sqrt: { ranges: [[0, 4, 6], [0, 1e37, 6]], exact: [0], notFinite: [-1e-9] },
  abs: { ranges: [[-1, 1, 0]], exact: [0], notFinite: [-Infinity] },
  sign: { ranges: [[-1, 1, 0]], exact: [0, 1e-30], notFinite: [] },
  erf: { ranges: [[-1, 1, 8], [-6, 6, 8], [0, 1e-9, 4]], exact: [0, 10, -1e30], notFinite: [] },
  // The rounding of x² grows by 2x² in exp(-x²).
  erfc: { ranges: [[-3, 2, 12], [2, 7, 100]], exact: [0, 1e30, -20], notFinite: [] },
  gamma: { ranges: [[0, 5, 8], [5, 35, 16], [-20, -0.01, 16]], exact: [1, 2], notFinite: [0, -1, -7, 35.9, 1e9] },
  digamma: { ranges: [[0, 3, 24, 1], [3, 1e6, 8], [-20, -0.01, 40, 1]], exact: [], notFinite: [0, -3] },
};

describe.each(PRECISIONS)('in %s precision', (precision) => {
  const points = (from: number, to: number, seed = 1) =>
    fc.sample(uniform(from, to), { seed, numRuns: 1000 }).map((x) => representable(x, precision));

  test.each([...UNARY_FUNCTIONS, 'sqrt'] as const)('%s', async (name) => {
    const backend = await testGpu(precision);
    const evaluate = mapper(backend, 1, (b, x) => [b.real(name, x)]);
    const definition = (x: number) => (name === 'sqrt' ? Math.sqrt(x) : FUNCTIONS[name](x, 0, 0));
    const { ranges, exact, notFinite } = CASES[name];
    for (const [from, to, roundings, floor = 0] of ranges) {
      // A random point can round to a pole.
      const xs = points(from, to).filter((x) => Number.isFinite(definition(x)));
      const [values] = await evaluate(xs);
      const scale = (i: number) => Math.max(floor, Math.abs(definition(xs[i])), Number.MIN_VALUE);
      const error = worstError(values, (i) => definition(xs[i]), scale) / backend.traits.epsilon;
      expect(error, `on [${from}, ${to}]`).toBeLessThanOrEqual(roundings);
    }
    const [special] = await evaluate([...exact, ...notFinite, NaN]);
    expect(special.slice(0, exact.length).map((value) => value + 0)).toEqual(exact.map(definition));
    expect(special.slice(exact.length).filter(Number.isFinite)).toEqual([]);
  });

  test('hyp0f1', async () => {
    const backend = await testGpu(precision);
    const evaluate = mapper(backend, 2, (b, order, q) => [b.real('hyp0f1', order, q)]);
    const bs = points(0, 1).map((_, i) => [0.25, 0.5, 1, 1.5, 2, 3, 8, 21][i % 8]);
    const qs = points(-1, 0.5).map((x) => representable(x ** 3 * 1e4, precision));
    const [values] = await evaluate(bs, qs);
    const exact = (i: number) => FUNCTIONS.hyp0f1(bs[i], qs[i], 0);
    // The rounding of q alone moves the value by this much.
    const scale = (i: number) => Math.abs(exact(i)) + Math.abs((qs[i] / bs[i]) * FUNCTIONS.hyp0f1(bs[i] + 1, qs[i], 0));
    expect(worstError(values, exact, scale) / backend.traits.epsilon).toBeLessThan(100);
    const [failures] = await evaluate([1, 1, 0, 30, NaN], [1e4, NaN, 1, -1, 1]);
    expect(failures.filter(Number.isFinite)).toEqual([]);
  });

  test('pow', async () => {
    const backend = await testGpu(precision);
    const evaluate = mapper(backend, 2, (b, x, y) => [b.real('pow', x, y)]);
    const xs = [...points(0.1, 4), -2, -2, -0.5];
    const ys = [...points(-3, 3, 2), 3, -2, 7];
    const [values] = await evaluate(xs, ys);
    expect(worstError(values, (i) => xs[i] ** ys[i])).toBeLessThan(20 * backend.traits.epsilon);
    expect(await evaluate([0, 0, 5, 1, 1e-20], [0.5, 0, 0, 0.3, 9])).toEqual([[0, 1, 1, 1, 0]]);
    const [failures] = await evaluate([-2, 0, 10, NaN, 2, 0], [0.5, -1, 40, 2, NaN, NaN]);
    expect(failures.filter(Number.isFinite)).toEqual([]);
  });
});
