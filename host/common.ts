// The exports that are the same wherever the package runs.

/// <reference types="@webgpu/types" preserve="true" />

export type { Interpolation, Problem, SampledData } from '../src/equation/problem.js';
export { AbortError, BackendError, EquationError, InputError, SolveError, VolterraError } from '../src/errors.js';
export type { Method } from '../src/methods/method.js';
export type { Grid, Progress, Report, Solution, SolveOptions } from '../src/solve/types.js';
