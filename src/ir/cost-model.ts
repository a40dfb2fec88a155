// How long a GPU takes, from counts. It is a model: its constants are typical of the class, not measured by us.

export interface Machine {
  /** Seconds to start a dispatch and to wait for its end. */
  readonly dispatch: number;
  /** Seconds for each operation of one invocation, which waits for the operation before it. */
  readonly step: number;
  /** Operations a second over all lanes. */
  readonly rate: number;
}

/** From an integrated GPU behind a slow driver to a large discrete one. */
export const MACHINES = {
  slow: { dispatch: 70e-6, step: 5e-9, rate: 3e11 },
  typical: { dispatch: 20e-6, step: 3e-9, rate: 1e12 },
  fast: { dispatch: 5e-6, step: 2e-9, rate: 3e12 },
} as const satisfies Record<string, Machine>;

/** Operations on f32 in one operation on a real. A pair's sum takes about 20, but they overlap. */
export const REAL_OPERATION = { single: 1, double: 12 } as const;

export interface Counts {
  readonly dispatches: number;
  /** The operations of the longest invocation, added up over the dispatches. */
  readonly longest: number;
  /** The operations of all invocations. */
  readonly total: number;
}

export function modelledSeconds({ dispatches, longest, total }: Counts, { dispatch, step, rate }: Machine): number {
  return dispatches * dispatch + Math.max(longest * step, total / rate);
}

/** Operations a second that one CPU thread roughly reaches. */
export const THREAD_RATE = 5e9;

/** What is known of a job before a routine is written for it. */
export interface Workload {
  /** A rough count of its operations on reals. */
  readonly work: number;
  /** For a march: its fronts, which must follow each other, and its cells in all instances. */
  readonly march?: { readonly fronts: number; readonly cells: number };
  /** Reals that the host reads back. */
  readonly results?: number;
}

/**
 * The counts that the GPU's plans come to, as a fit to the interpreter's; test/gpu/shape.test.ts holds it to them.
 * A cell's lanes grow with its work, so its longest invocation grows about as the root of that. Only cells so long
 * that a dispatch costs little beside them are not fused into tiles.
 */
export function expectedCounts({ work, march }: Workload, precision: keyof typeof REAL_OPERATION): Counts {
  // Addresses and loops take as many operations again, whatever the precision.
  const factor = 1 + REAL_OPERATION[precision];
  if (!march) return { dispatches: 1, longest: 0, total: factor * work };
  const onFront = Math.min(1e4, 20 * Math.sqrt(work / march.cells));
  return {
    dispatches: march.fronts * Math.min(4, (onFront / 1500) ** 1.5),
    longest: factor * march.fronts * onFront,
    total: factor * work,
  };
}
