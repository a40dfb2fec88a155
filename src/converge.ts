// Convergence studies: the error, observed order and cost of methods as the mesh is refined.

import type { Problem } from './equation/problem.js';
import { InputError, SolveError } from './errors.js';
import type { Solution, SolveOptions } from './solve/types.js';

export interface ConvergeOptions extends Omit<SolveOptions, 'method' | 'steps' | 'keep' | 'estimate'> {
  /** Each is one method, or one for each axis; undefined is the default method. */
  readonly methods: readonly SolveOptions['method'][];
  /** Mesh intervals per axis, for each level. */
  readonly steps: readonly number[];
}

export interface Level {
  readonly steps: readonly number[];
  /** The largest absolute error on the mesh. */
  readonly error: number;
  /** Since the level before; null for the first, and where rounding or the reference's own error hides it. */
  readonly order: number | null;
  readonly kernelEvaluations: number;
  readonly seconds: number;
}

export interface Series {
  readonly method: string;
  readonly levels: readonly Level[];
}

export interface Study {
  /** The solve that errors are measured against; null if the problem gives `exact`. */
  readonly reference: Solution['report'] | null;
  readonly series: readonly Series[];
  readonly warnings: readonly string[];
}

type Solver = (problem: Problem, options: SolveOptions) => Promise<Solution>;

const REFERENCE_TOL = 1e-12;
/** A solve this quick is mostly compilation and noise, so it is timed again. */
const RETIMING = { belowSeconds: 0.3, runs: 2 };
/** Relative errors that are mostly rounding. */
const NOISE = { cpu: 4e-15, double: 2e-13, single: 1e-6 };

function largest(count: number, valueAt: (index: number) => number): number {
  let most = 0;
  for (let i = 0; i < count; i++) most = Math.max(most, Math.abs(valueAt(i)));
  return most;
}

function measure({ grid, report }: Solution, reference: Solution | undefined, before: Level | undefined): Level {
  const { values } = grid;
  const truth = reference?.sample(grid.axes).values;
  const error = truth ? largest(values.length, (i) => values[i] - truth[i]) : report.maxError!;
  const size = largest(values.length, (i) => values[i]);
  const rounding = size * NOISE[report.backend === 'cpu' ? 'cpu' : report.precision];
  const floor = Math.max(rounding, Math.max(1, size) * (reference?.report.errorEstimate ?? 0));
  // The solver may adjust the steps to fit a delay, so the refinement is taken from the meshes themselves.
  const logSteps = (steps: readonly number[]): number => steps.reduce((sum, n) => sum + Math.log(n), 0) / steps.length;
  const order = before ? Math.log(before.error / error) / (logSteps(report.steps) - logSteps(before.steps)) : NaN;
  const { steps, kernelEvaluations, seconds } = report;
  return { steps, error, order: Number.isFinite(order) && error > floor ? order : null, kernelEvaluations, seconds };
}

/** `tol` is that of the reference solve, which is made only if the problem has no `exact`. */
export async function converge(solve: Solver, problem: Problem, options: ConvergeOptions): Promise<Study> {
  const { methods, steps: counts, tol = REFERENCE_TOL, onWarning, ...common } = options;
  const warnings = new Set<string>();
  const warn = (message: string): void => {
    if (!warnings.has(message)) onWarning?.(message);
    warnings.add(message);
  };
  let reference: Solution | undefined;

  async function refine(method: SolveOptions['method']): Promise<Series> {
    const levels: Level[] = [];
    const failures: { steps: number; error: Error }[] = [];
    let name: string | undefined;
    for (const steps of counts) {
      const run = (): Promise<Solution> =>
        solve(problem, { ...common, method, steps, estimate: false, onWarning: warn });
      let solution: Solution;
      try {
        solution = await run();
      } catch (error) {
        // A mesh may be too coarse for the problem, or too fine for the memory, while the others serve.
        if (!(error instanceof SolveError || error instanceof InputError)) throw error;
        failures.push({ steps, error });
        continue;
      }
      if (solution.report.maxError === null) {
        const onWarning = (message: string): void => warn(`In the reference solve: ${message}`);
        reference ??= await solve(problem, {
          ...common,
          backend: 'cpu',
          precision: 'double',
          sum: 'auto',
          tol,
          onWarning,
        });
      }
      let { seconds } = solution.report;
      for (let i = 0; i < RETIMING.runs && seconds < RETIMING.belowSeconds; i++)
        seconds = Math.min(seconds, (await run()).report.seconds);
      name = solution.report.method;
      levels.push({ ...measure(solution, reference, levels.at(-1)), seconds });
    }
    if (name === undefined) throw failures[failures.length - 1].error;
    for (const { steps, error } of failures) warn(`${name} with ${steps} steps is left out: ${error.message}`);
    return { method: name, levels };
  }

  const series: Series[] = [];
  for (const method of methods) series.push(await refine(method));
  return { reference: reference?.report ?? null, series, warnings: [...warnings] };
}
