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
