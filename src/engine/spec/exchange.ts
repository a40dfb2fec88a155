// Addressing of the arrays through which a cell and its history stages talk.

import type { Builder } from '../../ir/builder.js';
import { type Binding, bindList } from '../../ir/emit.js';
import type { Int } from '../../ir/routine.js';
import { type QuadratureView, type StepView, cellView } from '../layout/axis-view.js';
import type { Pair } from '../layout/geometry.js';
import { element } from '../layout/heap.js';
import { bindTables } from '../layout/tables.js';
import type { PartData, ProgramSpec, StoredSources } from './program-spec.js';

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

/**
 * For a routine with `itemsPerCell` items a row: visits the item's cell and target. In a cell with fewer targets
 * than the largest, the spare items do nothing.
 */
export function withItemTarget(
  b: Builder,
  spec: ProgramSpec,
  visit: (target: { at: Pair<StepView>; row: Int; column: Int }) => void,
): void {
  const at = cellView(b, spec.axes, b.int('div', b.item, itemsPerCell(spec)));
  const index = b.int('mod', b.item, itemsPerCell(spec));
  const [row, column] = [b.int('div', index, at[1].mostTargets), b.int('mod', index, at[1].mostTargets)];
  const exists = ({ targetCount, mostTargets }: StepView, target: Int): Int =>
    targetCount === mostTargets ? 1 : b.int('min', 1, b.int('max', 0, b.minus(targetCount, target)));
  b.loop(b.times(exists(at[0], row), exists(at[1], column)), () => visit({ at, row, column }));
}

export function storedIndex(b: Builder, stored: StoredSources, columns: QuadratureView, columnPoint: Int): Int {
  return b.times(b.offset(columns.firstPoint, columnPoint), b.setting(stored.stride.setting));
}

/** For a stage after the cell: binds all that a part's integrands use of one of the cell's source points. */
export function bindCellSource(
  b: Builder,
  { integrands, exchange, pointTables }: PartData,
  views: Pair<QuadratureView>,
  rowPoint: Int,
  columnPoint: Int,
): Binding[] {
  return [
    bindList(
      integrands.sources.map(({ symbol }) => symbol),
      (i) => b.loadFixed(element(b, exchange!.cellSources[i], cellSourceIndex(b, views, rowPoint, columnPoint))),
    ),
    bindTables(b, pointTables[0], views[0].firstPoint, rowPoint),
    bindTables(b, pointTables[1], views[1].firstPoint, columnPoint),
  ];
}
