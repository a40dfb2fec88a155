// The low-rank sum: K(x, t, source) ≈ Σ L_r(x, t) · K(x_r, t_r, source), with a running sum for each r.

import { Builder, type PrivateArray } from '../../kernel/builder.js';
import { bindList } from '../../kernel/emit.js';
import type { Int, Kernel, Real } from '../../kernel/ir.js';
import { type Description, type PartData, evaluate } from '../description.js';
import { QuadratureView, type StepView, cellView } from '../layout/axis-view.js';
import { type Pair, type QuadratureGeometry, mapPair } from '../layout/geometry.js';
import { type Heap, type Setting, element } from '../layout/heap.js';
import { type HostTables, type Table, bindTables } from '../layout/tables.js';
import { cellSourceIndex, exchangeIndex, itemTarget } from './exchange.js';
import { RunningSum, type RunningState, allocateRunning, contract } from './running.js';
import type { Skeleton } from './skeleton.js';

/** Channels summed side by side, to hide the latency of the additions. */
const INTERLEAVE = 4;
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
  readonly check: Setting;
}

export function packLowRank(
  heap: Heap,
  tables: HostTables,
  part: Pick<PartData, 'integrands'>,
  quadratures: Pair<QuadratureGeometry>,
  skeleton: Skeleton,
  compensated: boolean,
): LowRankData {
  const { channels, degrees } = skeleton;
  const axes = mapPair(quadratures, ({ axis }) => axis);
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
    check: heap.reals(skeleton.check),
  };
}

function chebyshevValues(b: Builder, x: Real, count: number): PrivateArray {
  const values = b.array(count);
  const [present, before] = [b.variable(1), b.variable(x)];
  b.loop(count, (k) => {
    const value = present.get();
    values.set(k, value);
    present.set(b.sub(b.mul(b.add(x, x), value), before.get()));
    before.set(value);
  });
  return values;
}

/** One item for each row target. */
export function basisKernel(data: LowRankData): Kernel {
  const b = new Builder();
  const size = data.degrees[1] * data.state.channels;
  const polynomials = chebyshevValues(b, b.loadFixed(element(b, data.arguments[0], b.item)), data.degrees[0]);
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

/** Before the cell is solved: one item for each of its targets. */
export function combineKernel(description: Description, part: PartData, data: LowRankData): Kernel {
  const b = new Builder();
  const { at, row, column } = itemTarget(b, description);
  const views = viewsAt(b, part, at);
  const { channels } = data.state;
  const degree = data.degrees[1];
  const polynomials = chebyshevValues(b, b.loadFixed(element(b, data.arguments[1], at[1].firstTarget, column)), degree);
  const basis = element(b, data.basis, b.times(b.offset(at[0].firstTarget, row), degree * channels));
  const stride = channels / INTERLEAVE;
  const [history, mismatch] = b.sum(stride, (first) => {
    const group = Array.from({ length: INTERLEAVE }, (_, g) => ({ shift: g * stride, factor: b.variable(0) }));
    b.loop(degree, (k) => {
      const polynomial = polynomials.get(k);
      const start = b.offset(basis, first, b.times(k, channels));
      for (const { shift, factor } of group) factor.add(b.mul(polynomial, b.loadFixed(b.offset(start, shift))));
    });
    let terms: Real[] = [0, 0];
    for (const { shift, factor } of group) {
      const channel = b.offset(first, shift);
      const running = new RunningSum(b, views, part.integrals[0].weights, data.state, channel);
      const total = running.history(views[0].partial(row), views[1].partial(column));
      const weights = [factor.get(), b.loadFixed(element(b, data.check, channel))];
      terms = terms.map((term, i) => b.add(term, b.mul(weights[i], total)));
    }
    return terms;
  });
  const index = exchangeIndex(b, at, row, column);
  b.store(element(b, part.exchange!.history, index), history);
  b.store(element(b, part.exchange!.doubt!.values, index), b.abs(mismatch));
  return b.finish('lowRankHistory');
}

/** After the cell is solved: one item for each row, spread over the channels. */
export function advanceKernel(description: Description, part: PartData, data: LowRankData): Kernel {
  const b = new Builder();
  const views = viewsAt(b, part, cellView(b, description.axes, b.item));
  const [rows, columns] = views;
  const { integrands, exchange, pointTables } = part;
  const [{ weights }] = part.integrals;
  const symbols = integrands.sources.map(({ symbol }) => symbol);
  b.spread(0, data.state.channels, (channel) => {
    const target = data.skeletonTables.map((tables) => bindTables(b, tables, channel));
    const line = (rowPoint: Int): ((point: Int) => Real) => {
      const values = b.array(columns.data.points.most);
      b.loop(columns.pointCount, (point) => {
        const source = [
          bindList(symbols, (i) =>
            b.loadFixed(element(b, exchange!.cellSources[i], cellSourceIndex(b, views, rowPoint, point))),
          ),
          bindTables(b, pointTables[0], rows.firstPoint, rowPoint),
          bindTables(b, pointTables[1], columns.firstPoint, point),
        ];
        values.set(point, evaluate(b, description, integrands.outputs, ...source, ...target)[0]);
      });
      return values.get;
    };
    const [cellSum] = contract(b, views, [weights], line, true);
    new RunningSum(b, views, weights, data.state, channel).advance(cellSum);
  });
  return b.finish('lowRankAdvance', { width: GPU_WIDTH });
}
