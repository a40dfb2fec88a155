// The low-rank sum: K(x, t, source) ≈ Σ L_r(x, t) · K(x_r, t_r, source), with a running sum for each r.

import { Builder, type PrivateArray } from '../../../ir/builder.js';
import type { Int, Real, Routine } from '../../../ir/routine.js';
import { QuadratureView, type StepView, cellView } from '../../layout/axis-view.js';
import { type Pair, type QuadratureGeometry, mapPair } from '../../layout/geometry.js';
import { type Heap, type Setting, element } from '../../layout/heap.js';
import { type HostTables, type Table, bindTables } from '../../layout/tables.js';
import { bindCellSource, exchangeIndex, withItemTarget } from '../../spec/exchange.js';
import { type PartData, type ProgramSpec, evaluate } from '../../spec/program-spec.js';
import { type RunningState, RunningSum, allocateRunning, contract } from '../../spec/running.js';
import type { Skeleton } from './skeleton.js';

/** L_r is evaluated at this many column targets at once, and for this many channels, so that each load serves several. */
const BATCH = 4;
const INTERLEAVE = 2;
const GPU_WIDTH = 32;

export interface LowRankData {
  readonly state: RunningState;
  readonly skeletonTables: Pair<readonly Table[]>;
  readonly degrees: Pair<number>;
  /** The targets, mapped to [-1, 1]. */
  readonly arguments: Pair<Setting>;
  readonly coefficients: Setting;
  /** L_r summed over the row polynomials: by row target, column polynomial and channel. */
  readonly basis: Setting;
  /** L_r itself: by row target, column target modulo `ring`, and channel. */
  readonly factors: Setting;
  readonly ring: number;
  readonly check: Setting;
}

export function packLowRank(
  heap: Heap,
  tables: HostTables,
  part: Pick<PartData, 'integrands'>,
  quadratures: Pair<QuadratureGeometry>,
  skeleton: Skeleton,
  { compensated, mostColumnTargets }: { compensated: boolean; mostColumnTargets: number },
): LowRankData {
  const { channels, degrees } = skeleton;
  const axes = mapPair(quadratures, ({ axis }) => axis);
  const ring = BATCH * (1 + Math.ceil((mostColumnTargets - 1) / BATCH));
  return {
    state: allocateRunning(heap, quadratures, channels, compensated),
    skeletonTables: mapPair(axes, ({ target }, side) =>
      tables.along(part.integrands.outputs, target, skeleton.targets[side]),
    ),
    degrees,
    arguments: mapPair(axes, ({ targets }, side) =>
      heap.reals(targets.map((x) => (2 * x) / skeleton.lengths[side] - 1)),
    ),
    coefficients: heap.reals(skeleton.coefficients),
    basis: heap.zeros(axes[0].targets.length * degrees[1] * channels),
    factors: heap.zeros(axes[0].targets.length * ring * channels),
    ring,
    check: heap.reals(skeleton.check),
  };
}

/** T_k at each of `points`: by k, then point. */
function chebyshevValues(b: Builder, points: readonly Real[], count: number): PrivateArray {
  const values = b.array(count * points.length);
  const recurrences = points.map((x) => ({ x, present: b.variable(1), before: b.variable(x) }));
  b.loop(count, (k) =>
    recurrences.forEach(({ x, present, before }, j) => {
      const value = present.get();
      values.set(b.offset(b.times(k, points.length), j), value);
      present.set(b.sub(b.mul(b.add(x, x), value), before.get()));
      before.set(value);
    }),
  );
  return values;
}

/** One item for each row target. */
export function basisRoutine(data: LowRankData): Routine {
  const b = new Builder();
  const size = data.degrees[1] * data.state.channels;
  const polynomials = chebyshevValues(b, [b.loadFixed(element(b, data.arguments[0], b.item))], data.degrees[0]);
  b.spread(0, size, (entry) => {
    const value = b.total(data.degrees[0], (k) =>
      b.mul(polynomials.get(k), b.loadFixed(element(b, data.coefficients, b.times(k, size), entry))),
    );
    b.store(element(b, data.basis, b.times(b.item, size), entry), value);
  });
  return b.finish('lowRankBasis', { width: GPU_WIDTH });
}

function viewsAt(b: Builder, part: PartData, at: Pair<StepView>): Pair<QuadratureView> {
  return mapPair(part.quadratures, (data, side) => new QuadratureView(b, data, at[side]));
}

function factorsAt(b: Builder, { factors, ring, state }: LowRankData, rowTarget: Int, columnTarget: Int): Int {
  return element(
    b,
    factors,
    b.times(rowTarget, ring * state.channels),
    b.times(b.int('mod', columnTarget, ring), state.channels),
  );
}

/** First in a cell: L_r for each batch of column targets that starts in it. One item for each row. */
export function factorRoutine(spec: ProgramSpec, data: LowRankData): Routine {
  const b = new Builder();
  const [rows, columns] = cellView(b, spec.axes, b.item);
  const { channels } = data.state;
  const degree = data.degrees[1];
  const stride = channels / INTERLEAVE;
  const batchesBefore = (target: Int): Int => b.int('div', b.offset(target, BATCH - 1), BATCH);
  b.range(
    batchesBefore(columns.firstTarget),
    batchesBefore(b.offset(columns.firstTarget, columns.targetCount)),
    (batch) => {
      const first = b.times(batch, BATCH);
      const polynomials = chebyshevValues(
        b,
        Array.from({ length: BATCH }, (_, j) => b.loadFixed(element(b, data.arguments[1], first, j))),
        degree,
      );
      b.loop(rows.targetCount, (row) => {
        const target = b.offset(rows.firstTarget, row);
        b.spread(0, stride, (channel) => {
          const sums = Array.from({ length: BATCH }, () => Array.from({ length: INTERLEAVE }, () => b.variable(0)));
          b.loop(degree, (k) => {
            const start = element(b, data.basis, b.times(target, degree * channels), channel, b.times(k, channels));
            sums.forEach((group, j) => {
              const polynomial = polynomials.get(b.offset(b.times(k, BATCH), j));
              group.forEach((sum, g) => sum.add(b.mul(polynomial, b.loadFixed(b.offset(start, g * stride)))));
            });
          });
          const start = b.offset(factorsAt(b, data, target, first), channel);
          sums.forEach((group, j) =>
            group.forEach((sum, g) => b.store(b.offset(start, j * channels + g * stride), sum.get())),
          );
        });
      });
    },
  );
  return b.finish('lowRankFactors', { width: GPU_WIDTH });
}

/** Then the history, with one item for each target of the cell. */
export function combineRoutine(spec: ProgramSpec, part: PartData, data: LowRankData): Routine {
  const b = new Builder();
  withItemTarget(b, spec, ({ at, row, column }) => {
    const views = viewsAt(b, part, at);
    const factors = factorsAt(b, data, b.offset(at[0].firstTarget, row), b.offset(at[1].firstTarget, column));
    const [history, mismatch] = b.sum(data.state.channels, (channel) => {
      const running = new RunningSum(b, views, part.integrals[0].weights, data.state, channel);
      const total = running.history(views[0].partial(row), views[1].partial(column));
      return [b.offset(factors, channel), element(b, data.check, channel)].map((address) =>
        b.mul(b.loadFixed(address), total),
      );
    });
    const index = exchangeIndex(b, at, row, column);
    b.store(element(b, part.exchange!.history, index), history);
    b.store(element(b, part.exchange!.errorBound!.values, index), b.abs(mismatch));
  });
  return b.finish('lowRankHistory');
}

/** After the cell is solved: one item for each row, spread over the channels. */
export function advanceRoutine(spec: ProgramSpec, part: PartData, data: LowRankData): Routine {
  const b = new Builder();
  const views = viewsAt(b, part, cellView(b, spec.axes, b.item));
  const [, columns] = views;
  const { integrands } = part;
  const [{ weights }] = part.integrals;

  b.spread(0, data.state.channels, (channel) => {
    const target = data.skeletonTables.map((tables) => bindTables(b, tables, channel));
    const line = (rowPoint: Int): ((point: Int) => Real) => {
      const values = b.array(columns.data.points.most);
      b.loop(columns.pointCount, (point) => {
        const source = bindCellSource(b, part, views, rowPoint, point);
        values.set(point, evaluate(b, spec, integrands.outputs, ...source, ...target)[0]);
      });
      return values.get;
    };
    const [cellSum] = contract(b, views, [weights], line, true);
    new RunningSum(b, views, weights, data.state, channel).advance(cellSum);
  });
  return b.finish('lowRankAdvance', { width: GPU_WIDTH });
}
