// The pieces from which a method builds its step rules.

import { lagrange } from '../numerics/polynomial.js';
import { type Quadrature, gauss, scaled } from '../numerics/quadrature.js';
import type { SlotMap, StepQuadrature, StepRule, Weights } from './rule.js';

export type Interpolant = (positions: readonly number[]) => SlotMap;

export const NO_VALUES: SlotMap = { offset: 0, rows: [] };
export const NO_WEIGHTS: Weights = { first: 0, weights: [] };

/** The polynomial through values at `nodes` that lie in consecutive slots from `offset`. */
export function polynomialThrough(nodes: readonly number[], offset: number): Interpolant {
  return (positions) => ({ offset, rows: positions.map((s) => lagrange(nodes, s)) });
}

/** The rows of several maps, over one window. */
export function stack(maps: readonly SlotMap[]): SlotMap {
  const used = maps.filter(({ rows }) => rows.length > 0);
  if (used.length === 0) return NO_VALUES;
  const offset = used.reduce((least, map) => Math.min(least, map.offset), 0);
  const end = used.reduce((most, map) => Math.max(most, map.offset + map.rows[0].length), offset);
  const zeros = Array.from(new Float64Array(end - offset));
  const widen = (row: readonly number[], from: number): readonly number[] => {
    if (row.length === end - offset) return row;
    const wide = zeros.slice();
    for (let k = 0; k < row.length; k++) wide[from - offset + k] = row[k];
    return wide;
  };
  return { offset, rows: used.flatMap((map) => map.rows.map((row) => widen(row, map.offset))) };
}

/** The same map for a step whose first slot is `slots` later. */
export function seenFromLater({ offset, rows }: SlotMap, slots: number): SlotMap {
  return { offset: offset - slots, rows };
}

/** Tabulates one rule for each target, all of the same length, and one for the whole step. Equal runs share points. */
export function tabulate(partial: readonly Quadrature[], finished: Quadrature, valuesAt: Interpolant): StepQuadrature {
  const points: number[] = [];
  const place = (rule: Quadrature): Weights => {
    let first = 0;
    while (rule.points.some((s, k) => first + k < points.length && points[first + k] !== s)) first++;
    points.push(...rule.points.slice(points.length - first));
    return { first, weights: rule.weights };
  };
  return { partial: partial.map(place), finished: place(finished), points, values: valuesAt(points) };
}

/** Gauss rules with `count` points from the step's origin to each target. */
export function gaussUpTo(targets: readonly number[], count: number): Quadrature[] {
  return targets.map((target) => scaled(gauss(count), 0, target));
}

/** The step that imposes the equation at offset 0: with no weight, and with tables of the same sizes as `like`. */
export function openingLike(like: StepRule): StepRule {
  const { points, values, partial, finished } = like.quadrature;
  const zeroed = ({ first, weights }: Weights): Weights => ({ first, weights: weights.map(() => 0) });
  return {
    span: 0,
    targets: like.targets.map(() => 0),
    carried: NO_VALUES,
    dense: polynomialThrough([0], 0),
    quadrature: { points: points.map(() => 0), values, partial: partial.map(zeroed), finished: zeroed(finished) },
  };
}

/** The opening step of a method whose tables differ in size anyway. */
export const BARE_OPENING: StepRule = {
  span: 0,
  targets: [0],
  carried: NO_VALUES,
  dense: polynomialThrough([0], 0),
  quadrature: { points: [], values: NO_VALUES, partial: [NO_WEIGHTS], finished: NO_WEIGHTS },
};
