// How routines report a cell that went wrong. Each row keeps its first failure, so no two cells write one record.

import type { Builder } from '../../ir/builder.js';
import type { Bool, Int, Real } from '../../ir/routine.js';
import type { StepView } from '../layout/axis-view.js';
import type { Pair } from '../layout/geometry.js';
import { type Setting, element } from '../layout/heap.js';

const KINDS = ['not-finite', 'newton', 'sum'] as const;
export type FailureKind = (typeof KINDS)[number];

/** By row: the kinds, which are all that is read while nothing fails; and the details. */
export interface FailureRecords {
  readonly kinds: Setting;
  readonly details: Setting;
}

/** The column and a value of the solution. The column is split in two, to be exact in single precision. */
export const DETAIL_SIZE = 3;
const COLUMN_RADIX = 4096;

export interface Failure {
  readonly kind: FailureKind;
  /** The steps of the cell. */
  readonly cell: Pair<number>;
  /** Of the first unknown, just before the cell. */
  readonly value: number;
}

export const failureCode = (kind: FailureKind): number => KINDS.indexOf(kind) + 1;

export function recordFailure(
  b: Builder,
  { kinds, details }: FailureRecords,
  at: Pair<StepView>,
  failed: Bool,
  code: () => Real,
  value: () => Real,
): void {
  b.when(failed, () => {
    const field = (i: number): Int =>
      i === 0 ? element(b, kinds, at[0].step) : element(b, details, b.times(at[0].step, DETAIL_SIZE), i - 1);
    const first = b.and(failed, b.less(b.load(field(0)), 0.5));
    const { step } = at[1];
    const fields = [
      code(),
      b.toReal(b.int('div', step, COLUMN_RADIX)),
      b.toReal(b.int('mod', step, COLUMN_RADIX)),
      value(),
    ];
    fields.forEach((content, i) => b.store(field(i), b.select(first, content, b.load(field(i)))));
  });
}

/** The failure on the earliest front: the others may only be its consequences. */
export function firstFailure(kinds: Float64Array, details: Float64Array): Failure | undefined {
  let first: Failure | undefined;
  for (let row = 0, at = 0; row < kinds.length; row++, at += DETAIL_SIZE) {
    if (kinds[row] === 0) continue;
    const cell = [row, details[at] * COLUMN_RADIX + details[at + 1]] as const;
    if (!first || cell[0] + cell[1] < first.cell[0] + first.cell[1])
      first = { kind: KINDS[kinds[row] - 1], cell, value: details[at + 2] };
  }
  return first;
}
