// Addressing of the arrays through which a cell and its history stages talk.

import type { Builder } from '../../ir/builder.js';
import type { Int } from '../../ir/routine.js';
import { type QuadratureView, type StepView, cellView } from '../layout/axis-view.js';
import type { Pair } from '../layout/geometry.js';
import type { ProgramSpec, StoredSources } from './program-spec.js';

export function exchangeIndex(b: Builder, [rows, columns]: Pair<StepView>, row: Int, column: Int): Int {
  return b.offset(b.times(b.offset(rows.firstTarget, row), columns.mostTargets), column);
}

/** Row points lie next to each other, as they do in the stored sources of a block sum. */
export function cellSourceIndex(
  b: Builder,
  [rows, columns]: Pair<QuadratureView>,
  rowPoint: Int,
  columnPoint: Int,
): Int {
  return b.offset(b.times(rows.firstPoint, columns.data.points.most), b.times(columnPoint, rows.pointCount), rowPoint);
}

export function itemsPerCell({ axes }: Pick<ProgramSpec, 'axes'>): number {
  return axes[0].targets.most * axes[1].targets.most;
}

/** For a routine with `itemsPerCell` items a row: the item's cell and target. Spare items repeat a target. */
export function itemTarget(b: Builder, spec: ProgramSpec): { at: Pair<StepView>; row: Int; column: Int } {
  const at = cellView(b, spec.axes, b.int('div', b.item, itemsPerCell(spec)));
  const index = b.int('mod', b.item, itemsPerCell(spec));
  const within = (view: StepView, target: Int): Int =>
    view.mostTargets === 1
      ? 0
      : view.targetCount === view.mostTargets
        ? target
        : b.int('min', target, b.minus(view.targetCount, 1));
  return {
    at,
    row: within(at[0], b.int('div', index, at[1].mostTargets)),
    column: within(at[1], b.int('mod', index, at[1].mostTargets)),
  };
}

export function storedIndex(b: Builder, stored: StoredSources, columns: QuadratureView, columnPoint: Int): Int {
  return b.times(b.offset(columns.firstPoint, columnPoint), b.setting(stored.stride.setting));
}
