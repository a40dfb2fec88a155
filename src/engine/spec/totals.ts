// Long sums. In single precision each carries its rounding error in a second number.

import type { Builder } from '../../ir/builder.js';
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
