// The functions that need a place to run. Each entry point binds them to its own platform.

import type { Problem } from '../src/equation/problem.js';
import type { Platform } from '../src/kernel/backend.js';
import { solveOn } from '../src/solve/solve.js';
import type { Solution, SolveOptions } from '../src/solve/types.js';

export interface Solve {
  /** Solves one equation. */
  (problem: Problem & { readonly equation: string }, options?: SolveOptions): Promise<Solution<number>>;
  /** Solves a system: each value is a list, with an entry for each unknown. */
  (problem: Problem & { readonly equation: readonly string[] }, options?: SolveOptions): Promise<Solution<number[]>>;
  /** Solves one equation or a system. */
  (problem: Problem, options?: SolveOptions): Promise<Solution>;
}

export function bindSolve(platform: Platform): Solve {
  return ((problem: Problem, options: SolveOptions = {}) => solveOn(platform, problem, options)) as Solve;
}
