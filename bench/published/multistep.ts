// Conte and Paternoster (2009), and for delays Darania (2016).

import type { Problem, Solution } from '../../host/node.js';
import { type Entry, type Table, example, maxError, row, run, within } from './table.js';

export const SUPERCONVERGENT = 'multistep(m=2,r=3,nodes=superconvergent)';

export const PAPER_PROBLEMS = {
  '6.1': { problem: example('cosine-memory'), end: 10, exact: 121 * Math.exp(10) },
  '6.2': { problem: example('quadratic-memory'), end: 5, exact: Math.cos(5) },
  '6.3': { problem: example('sine-memory'), end: 10, exact: 1 },
};

/** The paper's measure: -log₁₀ of the relative error at the end. */
export function correctDigits(solution: Solution<number>, { end, exact }: { end: number; exact: number }): number {
  return -Math.log10(Math.abs(solution.at(end) / exact - 1));
}

function digits(name: keyof typeof PAPER_PROBLEMS, method: string, first: number, references: number[]): Entry[] {
  const test = PAPER_PROBLEMS[name];
  const steps = references.map((_, i) => first * 2 ** i);
  const compute = async (count: number): Promise<number> => correctDigits(await run(test.problem, method, count), test);
  // The paper's figures are these, to two decimals.
  const printed = references.map((value) => Number(value.toFixed(2)));
  return row(`${name}, ${method}`, steps, references, compute, printed);
}

const TAU = 0.5;

/** Solves y' = y(t) + y(t - τ) with history 1, interval by interval. */
function piecewiseSolution(start: number, t: number): number {
  const constants: number[] = [];
  for (let k = 0, value = start; ; k++) {
    const offset = (-1) ** (k + 1);
    constants.unshift(value - offset);
    const x = Math.min(TAU, t - k * TAU);
    value = offset + Math.exp(x) * constants.reduceRight((inner, constant, j) => constant + (inner * x) / (j + 1), 0);
    if (t <= (k + 1) * TAU) return value;
  }
}

function restarts(kind: 'kink' | 'jump', r: number, references: number[]): Entry[] {
  const forcing = kind === 'kink' ? 1 + TAU : 1;
  const problem: Problem = {
    equation: `y(t) = ${forcing} + int(y(s), s, 0, t) + int(y(s), s, 0, t - ${TAU})`,
    domain: { t: [0, 2] },
    history: 1,
  };
  return row(`${kind}, r = ${r}`, [32, 64, 128], references, async (steps) => {
    const { axes, values } = (await run(problem, `multistep(m=2,r=${r})`, steps)).grid;
    return Math.max(...values.map((value, i) => Math.abs(value - piecewiseSolution(forcing - TAU, axes[0][i]))));
  });
}

function smoothDelay(label: string, name: string, nodes: string, r: number, references: number[]): Entry[] {
  const method = `multistep(m=2,r=${r},nodes=${nodes})`;
  return row(`${label}, ${method}`, [16, 32, 64], references, (steps) => maxError(example(name), method, steps));
}

export const MULTISTEP_TABLES: Table[] = [
  {
    title: 'Multistep collocation: correct digits at the end',
    ratio: within(0.005),
    entries: [
      ...digits('6.1', 'multistep(m=2,r=3,nodes=[0.7,1])', 32, [3.727, 5.203, 6.693, 8.19, 9.691, 11.194]),
      ...digits('6.1', SUPERCONVERGENT, 32, [4.618, 6.364, 8.139, 9.93, 11.729]),
      ...digits('6.2', SUPERCONVERGENT, 16, [3.528, 5.484, 7.357, 9.184, 10.998]),
      ...digits('6.3', SUPERCONVERGENT, 16, [7.541, 9.343, 11.149, 12.957]),
    ],
  },
  {
    title: 'Multistep collocation with a delay, history that does not join smoothly: largest error',
    ratio: within(0.02),
    entries: [
      ...restarts('kink', 2, [3.91e-6, 2.93e-7, 1.99e-8]),
      ...restarts('kink', 3, [1.44e-7, 6.1e-9, 2.17e-10]),
      ...restarts('jump', 2, [2.63e-6, 1.97e-7, 1.33e-8]),
      ...restarts('jump', 3, [9.74e-8, 4.13e-9, 1.47e-10]),
    ],
  },
  {
    title: 'Multistep collocation with a delay, smooth solution: largest error',
    ratio: within(0.02),
    entries: [
      ...smoothDelay('5.1', 'delay-linear', 'radau', 2, [4.03e-8, 3.05e-9, 2.09e-10]),
      ...smoothDelay('5.2', 'delay-window', 'chelyshkov', 2, [1.47e-6, 1.13e-7, 7.85e-9]),
      ...smoothDelay('5.3', 'delay-cosine', 'radau', 3, [8.93e-10, 3.05e-11, 9.88e-13]),
      ...smoothDelay('5.1', 'delay-linear', 'chelyshkov', 3, [1.85e-8, 8.1e-10, 3.14e-11]),
      ...smoothDelay('5.2', 'delay-window', 'radau', 3, [2.8e-8, 1.04e-9, 3.48e-11]),
      ...smoothDelay('5.3', 'delay-cosine', 'chelyshkov', 2, [3.08e-7, 2.08e-8, 1.35e-9]),
    ],
  },
];
