// The worker's side of the Benchmark panel.

import { SolveError, solve, solveBatch, stability } from 'volterra-gpu';
import type { Runner, Workload } from './workloads.js';

export interface Measurement {
  readonly seconds: number;
  readonly adapter: string;
  readonly warnings: readonly string[];
  /** Some of the results, to compare between backends. */
  readonly values: readonly number[];
}

const WARM_UP_SIZE = 32;
/** A prime, so that the values taken are spread over rows and columns. */
const STRIDE = 101;
const REGION = { method: 'multistep(m=2,r=3,nodes=[0.7,1])', window: { re: [-12, 0], im: [-6, 6] } } as const;

const thinned = (values: ArrayLike<number>): number[] =>
  Array.from({ length: Math.ceil(values.length / STRIDE) }, (_, i) => values[values.length - 1 - i * STRIDE]);

async function once(
  { equation, sum, batchSteps }: Workload,
  { backend, precision }: Runner,
  size: number,
): Promise<Measurement> {
  if (!equation) {
    const region = await stability(REGION.method, { window: REGION.window, size, backend, precision });
    const { seconds, adapter, warnings, field } = region;
    return { seconds, adapter, warnings, values: thinned(field!.values) };
  }
  const problem = { equation, domain: { x: [0, 1], t: [0, 1] } };
  const options = { method: 'trapezoid', steps: batchSteps ?? size, estimate: false, sum, backend, precision };
  if (!batchSteps) {
    const { report, grid } = await solve(problem, options);
    return { ...report, values: thinned(grid.values) };
  }
  const members = Array.from({ length: size }, (_, k) => ({ parameters: { a: (2 * (k + 1)) / size } }));
  const started = performance.now();
  const entries = await solveBatch(problem, members, { ...options, keep: { points: [[1, 1]] } });
  const seconds = (performance.now() - started) / 1000;
  const solutions = entries.map((entry) => {
    if (entry instanceof SolveError) throw entry;
    return entry;
  });
  return { ...solutions[0].report, seconds, values: solutions.map((solution) => solution.at(1, 1)) };
}

export async function measure(request: { workload: Workload; runner: Runner; size: number }): Promise<Measurement> {
  await once(request.workload, request.runner, WARM_UP_SIZE);
  return once(request.workload, request.runner, request.size);
}
