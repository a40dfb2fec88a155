export interface Workload {
  readonly title: string;
  /** Steps or pixels on each axis; of a batch, its members. */
  readonly sizes: { readonly small: number; readonly large: number };
  /** Solved on the unit square by the trapezoidal rule. Without it, the work is a stability region. */
  readonly equation?: string;
  readonly sum?: 'direct';
  /** The steps on each axis of a batch, whose members have values of `a` from 0 to 2. */
  readonly batchSteps?: number;
}

const RATIONAL = 'u(x,t) = 1 + int(int(u(z,s)/(1 + (x - z)^2 + (t - s)^2), z, 0, x), s, 0, t)';

export const WORKLOADS: readonly Workload[] = [
  {
    title: 'Separable kernel',
    sizes: { small: 256, large: 2048 },
    equation: 'u(x,t) = 1 - int(int(u(z,s)^2, z, 0, x), s, 0, t)',
  },
  { title: 'Smooth kernel, fast sum', sizes: { small: 128, large: 1024 }, equation: RATIONAL },
  { title: 'Smooth kernel, direct sum', sizes: { small: 48, large: 256 }, equation: RATIONAL, sum: 'direct' },
  {
    title: 'Batch of small solves',
    sizes: { small: 64, large: 4096 },
    equation: 'u(x,t) = 1 - a*int(int(sin(u(z,s)), z, 0, x), s, 0, t)',
    batchSteps: 32,
  },
  { title: 'Stability region', sizes: { small: 256, large: 2048 } },
];

export const RUNNERS = [
  { title: 'CPU', backend: 'cpu', precision: 'double' },
  { title: 'GPU, double', backend: 'gpu', precision: 'double' },
  { title: 'GPU, single', backend: 'gpu', precision: 'single' },
] as const;

export type Runner = (typeof RUNNERS)[number];
