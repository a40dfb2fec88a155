import { describe, expect, test } from 'vitest';
import { example, maxError, run } from '../../bench/published/table.js';
import { TABLES } from '../../bench/published/tables.js';

describe.each(TABLES)('$title', ({ ratio: [least, greatest], entries }) => {
  test.each(entries)('$label', async ({ compute, reference }) => {
    const ratio = (await compute()) / reference;
    expect(ratio).toBeGreaterThanOrEqual(least);
    expect(ratio).toBeLessThanOrEqual(greatest);
  });
});

test.each([
  ['damped-wave', 8, [2, 2], -0.0563164588443808],
  ['sine-kernel', 8, [1, 1], 2.00000022077024],
  ['first-kind', 20, [2, 2], -0.653643612335463],
])('block gives the reference value on %s to rounding', async (name, steps, corner, value) => {
  expect((await run(example(name), 'block', steps)).at(...corner)).toBeCloseTo(value, 12);
});

test.each([2, 3, 4, 5])('fitted with %i points is exact on the periodic test', async (points) => {
  for (const implicit of [true, false]) {
    const method = `fitted(points=${points},alpha=-1,omega=10,implicit=${implicit})`;
    expect(await maxError(example('periodic'), method, 80)).toBeLessThan(1e-11);
  }
});
