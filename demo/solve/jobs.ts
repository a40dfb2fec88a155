// The worker's side of the Solve panel.

import { type Grid, type Progress, type Report, solve, SolveError, VolterraError } from 'volterra-gpu';
import { largestDifference } from '../page/numbers.js';
import type { JobContext } from '../worker/protocol.js';
import type { Task } from './entries.js';
import { type Picture, evenGrid, pictureOf } from './picture.js';

export type SolveNews =
  | { readonly kind: 'preview' | 'partial'; readonly picture: Picture }
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'warning'; readonly message: string };

const PREVIEW = { steps: 20, points: 161 };

async function preview(task: Task, { signal, tell }: JobContext<SolveNews>): Promise<void> {
  try {
    const options = { steps: PREVIEW.steps, backend: 'cpu', estimate: false, signal } as const;
    const coarse = await solve({ ...task.problem, exact: undefined }, options);
    tell({ kind: 'preview', picture: pictureOf(coarse, task.problem, { points: PREVIEW.points }) });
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
    return pictureOf(solution, task.problem);
  } catch (error) {
    if (error instanceof SolveError && error.partial)
      tell({ kind: 'partial', picture: pictureOf(error.partial, task.problem, { partial: true }) });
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
    return { ...evenGrid(solution), report: solution.report };
  };
  const [gpu, cpu] = [await on('gpu'), await on('cpu')];
  return { cpu: cpu.report, gpu: gpu.report, difference: largestDifference(gpu.values, cpu.values) };
}
