import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FUNCTIONS } from '../../src/expression/functions.js';
import type { RealOperator } from '../../src/ir/routine.js';
import { routineOf, runOn } from './harness.js';

async function evaluate(name: RealOperator, ...columns: number[][]) {
  const count = columns[0].length;
  const routine = routineOf((b) => {
    const args = columns.map((_, k) => b.load(b.offset(b.item, k * count)));
    b.store(b.item, b.real(name, ...args));
  });
  return (await runOn(columns.flat(), routine, count)).slice(0, count);
}

function ulps(actual: number, expected: number) {
  if (actual === expected || Object.is(actual, expected)) return 0;
  if (!Number.isFinite(actual) || !Number.isFinite(expected)) return Infinity;
  return Math.abs(actual - expected) / Math.max(2 ** (Math.floor(Math.log2(Math.abs(expected))) - 52), 5e-324);
}

function expectWithin(limit: number, actual: number[], expected: number[], args: unknown[]) {
  const errors = actual.map((value, k) => ulps(value, expected[k]));
  const worst = errors.reduce((best, error, k) => (error > errors[best] ? k : best), 0);
  expect(errors[worst], `at ${args[worst]}: ${actual[worst]}, not ${expected[worst]}`).toBeLessThanOrEqual(limit);
}

/** Evenly spread, and in no order. */
const spread = (from: number, to: number, step = 0.6180339887498949) =>
  Array.from({ length: 8000 }, (_, k) => from + (to - from) * ((k * step) % 1));

const EDGES = [0, 5e-324, 1e-310, 1e-300, 1e-17, 0.5, 1, 2, 3, 709.78, 709.79, 710.4, 710.5, 745, 746, 1e5, 1e22, 1e308]
  .concat(Infinity, NaN)
  .flatMap((x) => [x, -x]);

const ARGUMENTS = [
  ...EDGES,
  ...[0.03, 1.5, 25, 750, 2e5].flatMap((size) => spread(-size, size)),
  ...spread(0.99, 1.01),
  ...spread(-744, 709).map(Math.exp),
  ...fc.sample(fc.double(), { seed: 1, numRuns: 2000 }),
];

// The limits include the error of the reference, which is up to an ulp.
describe('elementary functions', () => {
  it.each([
    ['exp', 2],
    ['log', 1],
    ['sin', 2],
    ['cos', 2],
    ['tan', 4],
    ['sinh', 3],
    ['cosh', 3],
    ['tanh', 4],
    ['sign', 0],
    ['atan', 0],
    ['erf', 0],
  ] as const)('%s is within %d ulp, at the ends of its range too', async (name, limit) => {
    const expected = ARGUMENTS.map((x) => FUNCTIONS[name](x, 0, 0));
    expectWithin(limit, await evaluate(name, ARGUMENTS), expected, ARGUMENTS);
  });

  it('pow is within 3 ulp, for negative and zero bases too', async () => {
    const exponents = (size: number) => spread(-size, size, Math.SQRT2);
    const bases = [
      EDGES.flatMap((x) => EDGES.map(() => x)),
      spread(0, 3),
      spread(-700, 700).map(Math.exp),
      spread(0, 9e4),
    ].flat();
    const powers = [EDGES.flatMap(() => EDGES), exponents(70), exponents(1.2), exponents(70)].flat();
    const pairs = bases.map((x, k) => [x, powers[k]]);
    expectWithin(
      3,
      await evaluate('pow', bases, powers),
      pairs.map(([x, y]) => x ** y),
      pairs,
    );
  });

  it('reduces angles with twice the working precision', async () => {
    const angles = Array.from({ length: 200 }, (_, k) => k * Math.PI);
    const values = await evaluate('sin', angles);
    angles.forEach((x, k) => expect(Math.abs(values[k] - Math.sin(x))).toBeLessThanOrEqual(1e-31 * x));
  });

  it.each(['sin', 'log'] as const)('gives a lane the same %s whatever its neighbour holds', async (name) => {
    const xs = spread(0.1, 9);
    const beside = await evaluate(
      name,
      xs.flatMap((x) => [x, -1e300]),
    );
    expect(beside.filter((_, k) => k % 2 === 0)).toEqual(await evaluate(name, xs));
  });
});
