// The options and results of a solve.

import type { Precision } from '../kernel/backend.js';
import type { Method } from '../methods/method.js';

export type Strategy = 'direct' | 'separable' | 'low-rank' | 'hierarchical' | 'fft';

export interface Progress {
  /** The share of this pass that is done. A solve to a tolerance makes several passes. */
  readonly fraction: number;
  readonly pass: number;
  readonly steps: readonly number[];
  /** For this pass, from its pace so far. */
  readonly secondsLeft: number;
}

/** What to keep of a grid that is too large to hold. */
export interface Keep {
  /** Points at which `at` will work. */
  readonly points?: readonly (readonly number[])[];
  /** The most mesh points per axis in `grid`, evenly thinned. */
  readonly grid?: number;
}

export interface BackendOptions {
  readonly backend?: 'auto' | 'cpu' | 'gpu';
  /** Of the GPU's arithmetic. The CPU always works in double precision. */
  readonly precision?: Precision;
  readonly device?: GPUDevice;
  /** The most CPU threads to use. */
  readonly threads?: number;
  readonly signal?: AbortSignal;
}

export interface SolveOptions extends BackendOptions {
  /** One method, or one for each axis; a typed call or text. */
  readonly method?: Method | string | readonly (Method | string)[];
  /** Mesh intervals, for all axes or for each. Without it the mesh is chosen to meet `tol`. */
  readonly steps?: number | readonly number[];
  /** The largest |error| / max(1, |u|) over the domain; 1e-8 by default. */
  readonly tol?: number;
  readonly sum?: 'auto' | 'direct';
  readonly keep?: Keep;
  /** With `steps`: whether to estimate the error from a second, coarser solve. By default, small problems do. */
  readonly estimate?: boolean;
  readonly onProgress?: (progress: Progress) => void;
  /** Gets each warning as it arises, such as that the solve will take very long. They are in the report too. */
  readonly onWarning?: (message: string) => void;
}

export interface Report {
  /** In the method syntax; two different methods are joined by ` × `. */
  readonly method: string;
  readonly steps: readonly number[];
  readonly backend: 'cpu' | 'gpu';
  readonly adapter: string;
  readonly precision: Precision;
  /** `rank` is null for the direct and FFT sums. */
  readonly sum: { readonly strategy: Strategy; readonly rank: number | null };
  /** Of |error| / max(1, |u|) over the domain; null if none was made. */
  readonly errorEstimate: number | null;
  /** Absolute, over the mesh; null without `exact`. */
  readonly maxError: number | null;
  readonly kernelEvaluations: number;
  readonly warnings: readonly string[];
  readonly seconds: number;
}

export interface Grid {
  readonly axes: Float64Array[];
  /** Row-major. For a system, the whole grid of each unknown follows that of the one before. */
  readonly values: Float64Array;
}

/** `Value` is a number, or for a system a list with one for each unknown. */
export interface Solution<Value extends number | number[] = number | number[]> {
  readonly variables: readonly string[];
  readonly unknowns: readonly string[];
  /** Anywhere in the domain. */
  at(...point: number[]): Value;
  /** On the mesh. */
  readonly grid: Grid;
  /** On any tensor grid within the domain: much faster than `at` for each point. */
  sample(axes: readonly ArrayLike<number>[]): Grid;
  readonly report: Report;
}
