// Methods that look back must not look across a point where the solution is not smooth.

import { expect, test } from 'vitest';
import { solve } from '../../host/node.js';
import { errorOf, onLine } from '../solve/harness.js';

const { E, abs, exp, log2 } = Math;

async function orderOf(problem, exact, method, steps) {
  const [coarse, fine] = await Promise.all([steps, 2 * steps].map((count) => solve(problem, { method, steps: count })));
  return log2(errorOf(coarse, exact) / errorOf(fine, exact));
}

test.each([
  ['y(t) = 1 + y(t - 1)/2 + int(y(s), s, 0, t)', { history: 0 }, (t) => (t <= 1 ? exp(t) : exp(t - 1) * (E + t / 2))],
  ['y(t) = 1 + int(sign(s - 0.5)*y(s), s, 0, t)', {}, (t) => exp(abs(t - 0.5) - 0.5)],
])('trapezoid keeps its order across a jump: %s', async (equation, more, exact) => {
  expect(await orderOf(onLine(equation, 2, more), exact, 'trapezoid', 40)).toBeGreaterThan(1.8);
});

test.each([
  ['joins smoothly', 'exp(t)'],
  ['jumps', '2'],
  ['kinks', '1'],
  ['joins with two derivatives only', '1 + t + t^2/2'],
  ['kinks just before the start', 'max(exp(t), 0.99)'],
  ['is undefined just before the start', 'exp(t) + 1e-30*sqrt(t + 0.01)'],
])('fitted keeps its order with a history that %s', async (_, history) => {
  const problem = onLine('y(t) = 1 + int(y(s), s, 0, t)', 2, { history });
  expect(await orderOf(problem, exp, 'fitted(alpha=0,omega=0)', 24)).toBeGreaterThan(5.4);
});
