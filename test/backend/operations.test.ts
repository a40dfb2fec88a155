// Every operation of the routine language against its contract in src/ir/routine.ts, on random operands and on
// those next to a boundary. The elementary functions have suites of their own.

import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Backend } from '../../src/ir/backend.js';
import { representable, uniform } from '../gpu/accuracy.js';
import { BACKENDS } from '../setup/platform.js';
import { mapper } from '../setup/routines.js';

const COUNT = 400;
const draw = <T>(values: fc.Arbitrary<T>, seed: number) => fc.sample(values, { numRuns: COUNT, seed });
/** The contract does not tell -0 from 0. */
const unsigned = (columns: number[][]) => columns.map((values) => values.map((value) => value + 0));

describe.each(BACKENDS)('$name', ({ create }) => {
  let backend: Backend;
  beforeAll(async () => {
    backend = await create();
  });
  const held = (value: number) => (backend.name === 'cpu' ? value : representable(value, backend.precision));
  const nudge = fc.constantFrom(0, 1e-3, 1e-7, 1e-10, 1e-13, -1e-13, -1e-10, -1e-7, -1e-3);
  const nearlyWhole = fc
    .tuple(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -1e7, max: 1e7 })), nudge)
    .map(([whole, share]) => whole * (1 + share));
  const reals = fc.oneof(uniform(-4, 4), uniform(-1e7, 1e7), nearlyWhole).map(held);

  test('toInt rounds towards zero', async () => {
    const values = [...draw(reals, 1), 0.5, -0.5, 1.5, 2.5, -2.5, 2 ** 24];
    const results = await mapper(backend, 1, (b, x) => [b.toReal(b.toInt(x))])(values);
    expect(unsigned(results)).toEqual(unsigned([values.map(Math.trunc)]));
  });

  test('toInt gives some integer for any other value', async () => {
    const clamp = mapper(backend, 1, (b, x) => [b.toReal(b.int('max', 0, b.int('min', 3, b.toInt(x))))]);
    const [results] = await clamp([NaN, Infinity, -Infinity, 1e30, -1e30, 2 ** 31]);
    for (const result of results) expect([0, 1, 2, 3]).toContain(result);
  });

  test('integer arithmetic is exact, and toReal is as accurate as the precision', async () => {
    const [x, y] = [2, 3].map((seed) => draw(fc.integer({ min: -40_000, max: 40_000 }), seed));
    const results = await mapper(backend, 2, (b, ...args) => {
      const [p, q] = args.map((value) => b.toInt(value));
      const [square, divisor] = [b.times(p, p), b.int('max', 1, q)];
      const signed = (['add', 'sub', 'mul', 'min', 'max'] as const).map((operator) => b.int(operator, p, q));
      return [...signed, b.int('div', square, divisor), b.int('mod', square, divisor)].map((n) => b.toReal(n));
    })(x, y);
    const formulas: ((p: number, q: number) => number)[] = [
      (p, q) => p + q,
      (p, q) => p - q,
      (p, q) => p * q,
      Math.min,
      Math.max,
      (p, q) => Math.floor((p * p) / Math.max(1, q)),
      (p, q) => (p * p) % Math.max(1, q),
    ];
    formulas.forEach((formula, k) => {
      const errors = x.map((p, i) => Math.abs(results[k][i] - formula(p, y[i])) / (Math.abs(formula(p, y[i])) || 1));
      expect(Math.max(...errors), String(formula)).toBeLessThanOrEqual(2 * backend.traits.epsilon);
    });
  });

  test('comparisons, logic and selections tell apart numbers that differ in the last digit', async () => {
    const x = draw(reals, 4);
    const y = draw(fc.oneof(nudge, uniform(-3, 3)), 5).map((share, i) => held(x[i] * (1 + share)));
    const results = await mapper(backend, 2, (b, p, q) => {
      const [less, atMost, positive] = [b.less(p, q), b.lessOrEqual(p, q), b.less(0, p)];
      const conditions = [less, atMost, b.and(less, positive), b.or(less, positive), b.not(atMost), b.finite(p)];
      return [
        ...conditions.map((condition) => b.select(condition, 1, 0)),
        b.select(less, q, p),
        ...(['min', 'max'] as const).map((operator) => b.real(operator, p, q)),
        ...(['neg', 'abs', 'sign'] as const).map((operator) => b.real(operator, p)),
      ];
    })(x, y);
    const formulas: ((p: number, q: number) => number | boolean)[] = [
      (p, q) => p < q,
      (p, q) => p <= q,
      (p, q) => p < q && p > 0,
      (p, q) => p < q || p > 0,
      (p, q) => p > q,
      () => true,
      Math.max,
      Math.min,
      Math.max,
      (p) => -p,
      Math.abs,
      Math.sign,
    ];
    expect(unsigned(results)).toEqual(unsigned(formulas.map((formula) => x.map((p, i) => Number(formula(p, y[i]))))));
  });

  test('real arithmetic is right to a few roundings', async () => {
    const [x, y] = [6, 7].map((seed) => draw(reals.filter(Boolean), seed));
    const results = await mapper(backend, 2, (b, p, q) => [
      ...(['add', 'sub', 'mul', 'div'] as const).map((operator) => b.real(operator, p, q)),
      b.real('sqrt', b.abs(p)),
      b.real('pow', b.abs(p), 0.375),
    ])(x, y);
    const errors = x.flatMap((p, i) =>
      [p + y[i], p - y[i], p * y[i], p / y[i], Math.sqrt(Math.abs(p)), Math.abs(p) ** 0.375].map(
        (exact, k) => Math.abs(results[k][i] - exact) / (k < 2 ? Math.abs(p) + Math.abs(y[i]) : Math.abs(exact)),
      ),
    );
    expect(Math.max(...errors)).toBeLessThan(32 * backend.traits.epsilon);
  });

  test('overflow and division by zero give values that are not finite, and arithmetic keeps them so', async () => {
    const huge = backend.name === 'cpu' ? 1.5e308 : 3e38;
    const results = await mapper(backend, 3, (b, large, zero, x) =>
      [b.add(large, large), b.mul(large, large), b.div(x, zero), b.div(zero, zero), b.real('sqrt', b.sub(-5, x))]
        .flatMap((bad) => [bad, b.add(bad, x), b.sub(x, bad), b.mul(bad, zero), b.div(bad, x), b.abs(bad)])
        .map((value) => b.select(b.finite(value), 1, 0)),
    )([huge, -huge], [0, 0], [3, -0.25]);
    expect(results.flat()).toEqual(Array(60).fill(0));
  });
});
