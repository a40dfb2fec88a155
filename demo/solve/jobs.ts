// The worker's side of the Solve panel.

import { type Grid, type Progress, type Report, type Solution, solve, SolveError, VolterraError } from 'volterra-gpu';
import { largestDifference } from '../page/numbers.js';
import type { JobContext } from '../worker/protocol.js';
import type { Task } from './entries.js';

/** A solution's values on an even grid. Those of a huge solve stay in the worker. */
export interface Picture extends Pick<Solution, 'variables' | 'unknowns' | 'grid' | 'report'> {
  readonly equation: string | readonly string[];
}

export type SolveNews =
  | { readonly kind: 'preview' | 'partial'; readonly picture: Picture }
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'warning'; readonly message: string };

/** By the number of variables. These have many divisors, so round coordinates are among the samples. */
const INTERVALS = [0, 2400, 480];
const PREVIEW = { steps: 20, intervals: 160 };

function sampled(solution: Solution, intervals = INTERVALS[solution.variables.length]): Grid {
  return solution.sample(
    solution.grid.axes.map((mesh) => {
      const [start, end] = [mesh[0], mesh[mesh.length - 1]];
      return Array.from({ length: intervals + 1 }, (_, i) => start + ((end - start) * i) / intervals);
    }),
  );
}

function pictureOf(solution: Solution, { problem }: Task, intervals?: number): Picture {
  const { variables, unknowns, report } = solution;
  return { variables, unknowns, report, equation: problem.equation, grid: sampled(solution, intervals) };
}

async function preview(task: Task, { signal, tell }: JobContext<SolveNews>): Promise<void> {
  try {
    const options = { steps: PREVIEW.steps, backend: 'cpu', estimate: false, signal } as const;
    const coarse = await solve({ ...task.problem, exact: undefined }, options);
    tell({ kind: 'preview', picture: pictureOf(coarse, task, PREVIEW.intervals) });
  } catch (error) {
    // The coarse mesh may be at fault. If the problem is, the real solve says so.
    if (!(error instanceof VolterraError)) throw error;
  }
}

export async function solveForPage(task: Task, context: JobContext<SolveNews>): Promise<Picture> {
  const { signal, tell } = context;
  if (Object.keys(task.problem.domain).length === 2) await preview(task, context);
  try {
    const solution = await solve(task.problem, {
      ...task.options,
      signal,
      onProgress: (progress) => tell({ kind: 'progress', progress }),
      onWarning: (message) => tell({ kind: 'warning', message }),
    });
    return pictureOf(solution, task);
  } catch (error) {
    if (error instanceof SolveError && error.partial)
      tell({ kind: 'partial', picture: pictureOf(error.partial, task) });
    throw error;
  }
}

export interface Comparison {
  readonly cpu: Report;
  readonly gpu: Report;
  readonly difference: number;
}

export async function compare({ problem, options }: Task, { signal, tell }: JobContext<Progress>): Promise<Comparison> {
  const on = async (backend: 'cpu' | 'gpu'): Promise<Grid & { report: Report }> => {
    const solution = await solve(problem, { ...options, backend, signal, onProgress: tell });
    return { ...sampled(solution), report: solution.report };
  };
  const [gpu, cpu] = [await on('gpu'), await on('cpu')];
  return { cpu: cpu.report, gpu: gpu.report, difference: largestDifference(gpu.values, cpu.values) };
}
