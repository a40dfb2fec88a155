// Cardone, D'Ambrosio and Paternoster.

import { type Problem, fitted, fittedGauss } from '../../host/node.js';
import type { FittedOptions } from '../../src/methods/fitted/fitted.js';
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

function test2(w: number): Problem {
  // The integral of the solution is Re(exp(iwx)·(x³/μ - 3x²/μ² + 6x/μ³ - 6/μ⁴)), with μ = 1 + iw = r·exp(ia).
  const wave = (k: number): string => `cos(w*x - ${k}*a)/r^${k}`;
  const integral = `x^3*${wave(1)} - 3*x^2*${wave(2)} + 6*x*${wave(3)} - 6*${wave(4)}`;
  return {
    equation: `y(x) = x^3*cos(w*x) - (${integral}) + int(exp(s - x)*y(s), s, -inf, x)`,
    domain: { x: [0, 5] },
    parameters: { w, r: Math.hypot(1, w), a: Math.atan(w) },
    history: 'x^3*cos(w*x)',
    exact: 'x^3*cos(w*x)',
  };
}

function solver(
  label: string,
  problem: Problem,
  options: FittedOptions,
  steps: number[],
  references: number[],
): Entry[] {
  const method = fitted(options);
  return row(`${label}, ${method.name}`, steps, references, (count) => maxError(problem, method, count));
}

function onTest2(omega: number, options: FittedOptions, first: number, references: number[]): Entry[] {
  const steps = references.map((_, i) => first * 2 ** i);
  return solver(`Test 2 at frequency ${omega}`, test2(omega), options, steps, references);
}

const CLASSICAL = { alpha: 0, omega: 0, implicit: false };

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
    ratio: within(0.01),
    entries: [
      ...solver(
        'Test 1',
        example('periodic'),
        CLASSICAL,
        [80, 160, 320, 640, 1280],
        [1.2, 2.44e-2, 3.94e-4, 6.38e-6, 1.01e-7],
      ),
      ...onTest2(10, { alpha: -1, omega: 10, implicit: false }, 40, [5.94e-3, 8.06e-5, 2.34e-6, 4.22e-8, 6.82e-10]),
      ...onTest2(10, { alpha: -1, omega: 10 }, 40, [5.17e-4, 6.15e-6, 1.19e-7, 1.96e-9]),
      ...onTest2(10, CLASSICAL, 40, [8.84, 1.75e-1, 3.46e-3]),
      ...onTest2(50, { alpha: -1, omega: 50, implicit: false }, 160, [2.08e-5, 6.1e-7, 1.26e-8]),
      ...onTest2(50, CLASSICAL, 40, [79.1, 13, 5.88, 1.49e-1]),
      ...onTest2(10, { points: 1, alpha: -1, omega: 10, implicit: false }, 320, [1.44e-2]),
      ...onTest2(10, { points: 2, alpha: -1, omega: 10, implicit: false }, 320, [2.43e-5]),
    ],
  },
];
