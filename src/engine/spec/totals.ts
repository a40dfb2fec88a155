// Long sums. In single precision each carries its rounding error in a second number.

import type { Builder, Variable } from '../../ir/builder.js';
import type { Int, Real } from '../../ir/routine.js';
import { type Heap, type Setting, element } from '../layout/heap.js';

export interface Totals {
  readonly high: Setting;
  readonly low?: Setting;
}

export function allocateTotals(heap: Heap, count: number, compensated: boolean): Totals {
  return { high: heap.zeros(count), low: compensated ? heap.zeros(count) : undefined };
}

export function totalAt(b: Builder, { high }: Totals, index: readonly Int[]): Real {
  return b.load(element(b, high, ...index));
}

/** total ← gain · total + term */
export function addTo(b: Builder, totals: Totals, index: readonly Int[], term: Real, gain: Real = 1): void {
  const high = b.mul(gain, totalAt(b, totals, index));
  if (totals.low) {
    const low = element(b, totals.low, ...index);
    term = b.add(term, b.mul(gain, b.load(low)));
    b.store(low, b.real('roundoff', high, term));
  }
  b.store(element(b, totals.high, ...index), b.add(high, term));
}

export function clearTotal(b: Builder, { high, low }: Totals, index: readonly Int[]): void {
  for (const array of low ? [high, low] : [high]) b.store(element(b, array, ...index), 0);
}

/** Terms that are added plainly before they join a compensated total. */
const RUN_LENGTH = 32;

/** Several long sums within a routine. */
export class Accumulators {
  private readonly high: Variable[];
  private readonly low?: Variable[];

  constructor(
    private readonly b: Builder,
    count: number,
    compensated: boolean,
  ) {
    const zeros = (): Variable[] => Array.from({ length: count }, () => b.variable(0));
    this.high = zeros();
    this.low = compensated ? zeros() : undefined;
  }

  add(count: Int, term: (index: Int, sum: number) => Real): void {
    const { b, high, low } = this;
    const addRange = (sums: readonly Variable[], from: Int, to: Int): void =>
      b.range(from, to, (index) => sums.forEach((sum, k) => sum.add(term(index, k))));
    if (!low) return addRange(high, 0, count);
    b.loop(b.int('div', b.offset(count, RUN_LENGTH - 1), RUN_LENGTH), (run) => {
      const parts = high.map(() => b.variable(0));
      const from = b.times(run, RUN_LENGTH);
      addRange(parts, from, b.int('min', count, b.offset(from, RUN_LENGTH)));
      parts.forEach((part, k) => {
        const [before, value] = [high[k].get(), part.get()];
        low[k].add(b.real('roundoff', before, value));
        high[k].set(b.add(before, value));
      });
    });
  }

  get(sum: number): Real {
    return this.b.add(this.high[sum].get(), this.low?.[sum].get() ?? 0);
  }
}
