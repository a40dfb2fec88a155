// Katani and Shahmorad (2013).

import { type Entry, type Table, example, maxError, row, run, within } from './table.js';

function composite(label: string, name: string, references: number[]): Entry[] {
  return row(label, [4, 8, 16, 32], references, (steps) => maxError(example(name), 'block', steps));
}

function dampedWave(steps: number, t: number, s: number, printed: number, reference: number): Entry {
  const compute = async (): Promise<number> =>
    Math.abs((await run(example('damped-wave'), 'block', steps)).at(t, s) - Math.exp(-t) * Math.cos(s));
  return { label: `A at (${t}, ${s}), N = ${steps}`, printed, reference, compute };
}

function firstKind(method: string, printed: number[], references: number[]): Entry[] {
  return row(`C, ${method}`, [20, 160], references, (steps) => maxError(example('first-kind'), method, steps), printed);
}

export const BLOCK_TABLES: Table[] = [
  {
    title: 'Block-by-block: largest error',
    ratio: within(0.01),
    entries: [
      ...composite('A', 'damped-wave', [6.21e-4, 6.05e-6, 8.65e-8, 1.32e-9]),
      ...composite('B', 'sine-kernel', [1.47e-5, 2.21e-7, 3.42e-9, 5.35e-11]),
      ...composite('C', 'first-kind', [1.99e-4, 2.26e-6, 3.28e-8, 5.04e-10]),
      ...composite('D', 'telegraph', [8.74e-5, 2.29e-6, 2.96e-8, 4.92e-10]),
      ...composite('E', 'first-kind-mixed', [6.64e-6, 1.37e-7, 2.48e-9, 4.17e-11]),
    ],
  },
  {
    title: 'Block-by-block: error at points (past N = 8 the paper uses a single panel)',
    ratio: within(0.01),
    entries: [
      dampedWave(4, 1, 1, 4.13e-7, 4.13e-7),
      dampedWave(4, 2, 2, 4.13e-4, 4.13e-4),
      dampedWave(8, 1, 1, 6.04e-6, 6.05e-6),
      dampedWave(8, 2, 2, 2.89e-6, 2.89e-6),
      dampedWave(16, 1, 1, 7.97e-8, 7.99e-8),
      dampedWave(16, 2, 2, 3.5e-5, 3.59e-8),
    ],
  },
  {
    title: 'Euler and trapezoid on an equation of the first kind: largest error',
    ratio: within(0.01),
    entries: [
      ...firstKind('euler', [1.09e-1, 1.34e-2], [1.09e-1, 1.37e-2]),
      ...firstKind('trapezoid', [8.17e-3, 1.27e-4], [8.17e-3, 1.27e-4]),
    ],
  },
];
