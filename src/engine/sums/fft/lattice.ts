// A convolution kernel on an even mesh sees a pair of steps only through their lag.

import type { StepQuadrature } from '../../../discretise/rule.js';
import { substitute } from '../../../expression/build.js';
import type { Expr } from '../../../expression/expr.js';
import { type AxisGeometry, type Pair, type QuadratureGeometry, mapPair } from '../../layout/geometry.js';
import type { Setting } from '../../layout/heap.js';
import { HostTables } from '../../layout/tables.js';
import { repeatsFrom } from '../translation.js';

/**
 * Along one axis, the pairs of a target and a source of one kind: those of earlier steps, or those of the target's own.
 * Each of a step's sources is a signal along the axis, and so is each of its targets.
 */
export interface Lattice {
  readonly earlier: boolean;
  /** Of a step. Each target takes `terms` sources: the same ones if they are earlier, and else ones of its own. */
  readonly targets: number;
  readonly terms: number;
  /** The lags that occur: from 1 on for earlier steps, and else only 0. */
  readonly lags: number;
  /** The first step whose sources it counts. */
  readonly from: number;
  /** From a target's term to the target, at the lag with this index. */
  distance(target: number, term: number, lag: number): number;
}

export const sourceSignals = ({ earlier, targets, terms }: Pick<Lattice, 'earlier' | 'targets' | 'terms'>): number =>
  earlier ? terms : targets * terms;

const isWeightless = ({ partial, finished }: StepQuadrature): boolean =>
  [...partial, finished].every(({ weights }) => weights.every((weight) => weight === 0));

/** An opening step is on the lattice if its sources lie where a regular step that ended there would have them. */
function opensOnLattice({ tables, axis }: QuadratureGeometry): boolean {
  const places = ({ points, partial, finished }: StepQuadrature, end: number): string =>
    [...partial, finished].map(({ first, weights }) => weights.map((_, i) => points[first + i] - end)).join(';');
  return places(tables[0], 0) === places(tables[1], axis.plan.rules[1].span);
}

/** The steps before this one are not on the lattice. */
export function latticeStart(quadrature: QuadratureGeometry): number {
  const from = repeatsFrom(quadrature);
  return from === 1 && !isWeightless(quadrature.tables[0]) && opensOnLattice(quadrature) ? 0 : from;
}

/** Whether any sources lie off the lattice, as those of a method's starting steps do. */
export const hasStarter = ({ tables }: QuadratureGeometry, from: number): boolean =>
  !tables.slice(0, from).every(isWeightless);

export function latticesOf(quadrature: QuadratureGeometry): Lattice[] {
  const { tables, axis } = quadrature;
  const last = axis.steps - 1;
  const { targets, span } = axis.plan.rules[last];
  const { points, partial, finished } = tables[last];
  const unit = axis.plan.units[last];
  const from = latticeStart(quadrature);
  const own: Lattice = {
    earlier: false,
    targets: targets.length,
    terms: partial[0].weights.length,
    lags: 1,
    from,
    distance: (target, term) => (targets[target] - points[partial[target].first + term]) * unit,
  };
  const earlier: Lattice = {
    earlier: true,
    targets: targets.length,
    terms: finished.weights.length,
    lags: last - from,
    from,
    distance: (target, term, lag) => ((lag + 1) * span + targets[target] - points[finished.first + term]) * unit,
  };
  return [earlier, own].filter(({ terms, lags }) => terms * lags > 0);
}

/** The kernel for each pair of a target and a term on both axes: by row lag, then column lag. */
export function packLagTable(
  tables: HostTables,
  mixed: Expr,
  axes: Pair<AxisGeometry>,
  lattices: Pair<Lattice>,
  { lags: [rowLags, columnLags], reversed }: { lags: Pair<number>; reversed: boolean },
): Setting {
  const [rows, columns] = lattices;
  const [rowPairs, columnPairs] = mapPair(lattices, ({ targets, terms }) => targets * terms);
  const distances = (from: number, to: number): Float64Array[] => {
    const [across, along] = [new Float64Array(to - from), new Float64Array(to - from)];
    for (let at = from; at < to;) {
      const line = Math.floor(at / columnLags);
      const pair = Math.floor(line / rowLags);
      const [rowPair, columnPair] = [Math.floor(pair / columnPairs), pair % columnPairs];
      const end = Math.min(to, (line + 1) * columnLags);
      across.fill(
        rows.distance(Math.floor(rowPair / rows.terms), rowPair % rows.terms, line % rowLags),
        at - from,
        end - from,
      );
      const [target, term] = [Math.floor(columnPair / columns.terms), columnPair % columns.terms];
      for (let lag = at % columnLags; at < end; at++, lag++)
        along[at - from] = columns.distance(target, term, reversed ? columnLags - 1 - lag : lag);
    }
    return [across, along];
  };
  return tables.values(
    substitute(
      mixed,
      axes.map(({ source }) => [source, 0] as const),
    ),
    axes.map(({ target }) => target),
    rowPairs * columnPairs * rowLags * columnLags,
    distances,
  );
}
