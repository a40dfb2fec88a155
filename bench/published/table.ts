// The form of a published table, and the measurements that fill one.

import { readFileSync } from 'node:fs';
import { type Problem, type Solution, type SolveOptions, solve } from '../../host/node.js';

export interface Entry {
  readonly label: string;
  /** As printed in the paper, where it gives this figure. */
  readonly printed?: number;
  /** From an independent implementation of the corrected method. */
  readonly reference: number;
  compute(): number | Promise<number>;
}

export interface Table {
  readonly title: string;
  /** The least and greatest ratio of our figure to the reference that counts as agreement. */
  readonly ratio: readonly [number, number];
  readonly entries: readonly Entry[];
}

export const within = (share: number): Table['ratio'] => [1 - share, 1 + share];

export function agrees({ ratio: [least, greatest] }: Table, { reference }: Entry, computed: number): boolean {
  return computed / reference >= least && computed / reference <= greatest;
}

export function example(name: string): Problem {
  return JSON.parse(readFileSync(new URL(`../../examples/problems/${name}.json`, import.meta.url), 'utf8')) as Problem;
}

export async function run(problem: Problem, method: SolveOptions['method'], steps?: number): Promise<Solution<number>> {
  return (await solve(problem, { method, steps, backend: 'cpu', estimate: false })) as Solution<number>;
}

export async function maxError(problem: Problem, method: SolveOptions['method'], steps: number): Promise<number> {
  return (await run(problem, method, steps)).report.maxError ?? NaN;
}

/** One entry for each step count. */
export function row(
  label: string,
  steps: readonly number[],
  references: readonly number[],
  compute: (steps: number) => number | Promise<number>,
  printed: readonly number[] = [],
): Entry[] {
  return steps.map((count, i) => ({
    label: `${label}, N = ${count}`,
    printed: printed[i],
    reference: references[i],
    compute: () => compute(count),
  }));
}
