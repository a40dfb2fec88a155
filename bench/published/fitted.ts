// Cardone, D'Ambrosio and Paternoster.

import { type Problem, fitted, fittedGauss } from '../../host/node.js';
import type { FittedOptions } from '../../src/methods/fitted.js';
import { type Entry, type Table, example, maxError, row, within } from './table.js';

/** The error in ∫ exp(x) cos(frequency · x) from 1 to 5. The paper prints the same figures. */
function integral(frequency: number, alpha: number, omega: number, panels: number[], references: number[]): Entry[] {
  const primitive = (x: number): number =>
    (Math.exp(x) * (Math.cos(frequency * x) + frequency * Math.sin(frequency * x))) / (1 + frequency ** 2);
  const compute = (count: number): number => {
    const { points, weights } = fittedGauss({ points: 3, alpha, omega, from: 1, to: 5, panels: count });
    const total = points.reduce((sum, x, i) => sum + weights[i] * Math.exp(x) * Math.cos(frequency * x), 0);
    return Math.abs(total - primitive(5) + primitive(1));
  };
  return row(`frequency ${frequency}, alpha = ${alpha}, omega = ${omega}`, panels, references, compute, references);
}

const CUBIC = 'x^3*cos(10*x)';
const TEST_2: Problem = {
  equation: `y(x) = ${CUBIC} - int(exp(s - x)*s^3*cos(10*s), s, -inf, x) + int(exp(s - x)*y(s), s, -inf, x)`,
  domain: { x: [0, 5] },
  history: CUBIC,
  exact: CUBIC,
};

/**
 * The paper takes its first step at 0, from the history. Our starting steps come first, so to take the same steps
 * we begin that many intervals earlier.
 */
function solver(
  label: string,
  problem: Problem,
  options: FittedOptions,
  steps: number[],
  references: number[],
): Entry[] {
  const method = fitted(options);
  const early = 2 * (options.points ?? 3) - 2;
  const end = Number(problem.domain.x[1]);
  return row(`${label}, ${method.name}`, steps, references, (count) =>
    maxError({ ...problem, domain: { x: [(-early * end) / count, end] } }, method, count + early),
  );
}

export const FITTED_TABLES: Table[] = [
  {
    title: 'Fitted Gauss rule on N panels: error',
    ratio: within(0.01),
    entries: [
      ...integral(10, 1, 9, [16, 32, 64], [3.19e-6, 3.35e-8, 4.75e-10]),
      ...integral(10, 0, 0, [16, 32, 64], [1.67e-3, 2.12e-5, 3.16e-7]),
      ...integral(50, 1, 49, [32, 64, 128], [1.17e-4, 1.27e-7, 1.42e-9]),
      ...integral(50, 1, 45, [32, 64, 128], [1.26e-2, 1.39e-5, 1.56e-7]),
    ],
  },
  {
    title: 'Fitted direct quadrature: largest error',
    ratio: within(0.02),
    entries: [
      ...solver(
        'Test 1',
        example('periodic'),
        { alpha: 0, omega: 0, implicit: false },
        [80, 160, 320, 640, 1280],
        [1.2, 2.44e-2, 3.94e-4, 6.38e-6, 1.01e-7],
      ),
      ...solver(
        'Test 2',
        TEST_2,
        { alpha: -1, omega: 10, implicit: false },
        [80, 160, 320],
        [8.06e-5, 2.34e-6, 4.22e-8],
      ),
      ...solver('Test 2', TEST_2, { alpha: -1, omega: 10 }, [80, 160, 320], [6.15e-6, 1.19e-7, 1.96e-9]),
      ...solver('Test 2', TEST_2, { points: 2, alpha: -1, omega: 10, implicit: false }, [320], [2.43e-5]),
    ],
  },
];
