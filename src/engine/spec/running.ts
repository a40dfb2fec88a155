// Running sums, for an integrand in the source alone. The integral at a target is what the earlier rows left
// in its column, plus what the earlier columns left in its row, plus the cell's own part.

import type { Builder } from '../../ir/builder.js';
import type { Int, Real } from '../../ir/routine.js';
import type { Functional, QuadratureView } from '../layout/axis-view.js';
import { type Pair, type QuadratureGeometry, sourceCount } from '../layout/geometry.js';
import type { Heap, Setting } from '../layout/heap.js';
import type { WeightData } from '../layout/weights.js';
import { type Totals, addTo, allocateTotals, totalAt } from './totals.js';

export interface RunningState {
  /** For each target of a row and for the finished row: the sum over earlier columns. */
  readonly rows?: Totals;
  /** For each target of a column: the sum over earlier rows, from the start of the axis up to that target. */
  readonly columns?: Totals;
  /** How many sums lie side by side. */
  readonly channels: number;
  /** From one target of a row to the next: the same target of neighbouring rows lies side by side, for the lanes. */
  readonly rowStride: Setting;
}

export function allocateRunning(
  heap: Heap,
  [rows, columns]: Pair<QuadratureGeometry>,
  channels: number,
  compensated: boolean,
): RunningState {
  const mostTargets = rows.axis.plan.rules.reduce((most, { targets }) => Math.max(most, targets.length), 0);
  const totals = (count: number): Totals => allocateTotals(heap, count * channels, compensated);
  return {
    rows: sourceCount(columns) ? totals((mostTargets + 1) * rows.axis.steps) : undefined,
    columns: sourceCount(rows) ? totals(columns.axis.targets.length) : undefined,
    channels,
    rowStride: heap.setting(rows.axis.steps * channels),
  };
}

function eachTarget(b: Builder, view: QuadratureView, visit: (partial: Functional) => void): void {
  b.parallel(view.at.targetCount, (target) => visit(view.partial(target)));
}

/** A sum over the cell's own points. */
export type CellSum = (row: Functional, column: Functional) => Real;

/**
 * The cell sums of several integrands, column sums first. `line` evaluates the integrands at one row point.
 * With `closing`, the sums are those that `advance` needs; otherwise they are those up to each target.
 */
export function contract(
  b: Builder,
  [rows, columns]: Pair<QuadratureView>,
  weights: readonly Pair<WeightData>[],
  line: (rowPoint: Int) => (columnPoint: Int, integrand: number) => Real,
  closing: boolean,
): CellSum[] {
  const { mostTargets } = columns.at;
  const closings = weights.map(([, along]) => (closing ? columns.closing(along) : undefined));
  const needsPartial = !closing || rows.finished !== undefined || closings.some((each) => each?.finished === false);
  const partialSums = needsPartial ? weights.map(() => b.array(rows.data.points.most * mostTargets)) : [];
  const finishedSums = closings.map((each) => (each?.finished ? b.array(rows.data.points.most) : undefined));
  const place = (rowPoint: Int, column: Functional): Int => b.offset(b.times(rowPoint, mostTargets), column.index);
  b.parallel(rows.pointCount, (rowPoint) => {
    const valueAt = line(rowPoint);
    const along = (i: number, column: Functional): Real =>
      columns.apply(weights[i][1], column, (point) => valueAt(point, i));
    if (needsPartial)
      eachTarget(b, columns, (column) =>
        partialSums.forEach((sums, i) => sums.set(place(rowPoint, column), along(i, column))),
      );
    finishedSums.forEach((sums, i) => sums?.set(rowPoint, along(i, columns.finished!)));
  });
  return weights.map(
    ([rowWeights], i) =>
      (row, column) =>
        rows.apply(rowWeights, row, (point) =>
          column.finished ? finishedSums[i]!.get(point) : partialSums[i].get(place(point, column)),
        ),
  );
}

/** One channel's running sums at a cell. */
export class RunningSum {
  constructor(
    private readonly b: Builder,
    private readonly views: Pair<QuadratureView>,
    private readonly weights: Pair<WeightData>,
    private readonly state: RunningState,
    private readonly channel: Int = 0,
  ) {}

  private rowIndex(row: Functional): Int[] {
    const { b, state, channel } = this;
    return [
      b.times(row.index, b.setting(state.rowStride.setting)),
      b.times(this.views[0].at.step, state.channels),
      channel,
    ];
  }

  private columnIndex(column: Functional): Int[] {
    const { b, state, channel } = this;
    return [b.times(this.views[1].at.firstTarget, state.channels), b.times(column.index, state.channels), channel];
  }

  private fromRow(row: Functional, column: Functional): Real {
    const { b, state, views, weights } = this;
    return state.rows ? b.mul(views[1].gain(weights[1], column), totalAt(b, state.rows, this.rowIndex(row))) : 0;
  }

  /** The integral at a target, without the cell's own part. */
  history(row: Functional, column: Functional): Real {
    const { b, state, views, weights } = this;
    const fromColumn = state.columns
      ? b.mul(views[0].gain(weights[0], row), totalAt(b, state.columns, this.columnIndex(column)))
      : 0;
    return b.add(fromColumn, this.fromRow(row, column));
  }

  /** Adds the solved cell. */
  advance(cellSum: CellSum): void {
    const { b, state, weights } = this;
    const [rows, columns] = this.views;
    const [wholeRow, wholeColumn] = [rows.closing(weights[0]), columns.closing(weights[1])];
    if (wholeRow)
      eachTarget(b, columns, (column) => {
        const strip = b.add(this.fromRow(wholeRow, column), cellSum(wholeRow, column));
        addTo(b, state.columns!, this.columnIndex(column), strip, rows.gain(weights[0], wholeRow));
      });
    if (!wholeColumn) return;
    const extend = (row: Functional): void =>
      addTo(b, state.rows!, this.rowIndex(row), cellSum(row, wholeColumn), columns.gain(weights[1], wholeColumn));
    eachTarget(b, rows, extend);
    if (wholeRow?.finished) extend(wholeRow);
  }
}
