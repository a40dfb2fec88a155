// Where the targets and sources of an axis lie, and what weights they carry.

import type { AxisPlan, AxisQuadrature } from '../../discretise/rule.js';
import type { Expr } from '../../expression/expr.js';
import { SOURCE, TARGET } from '../../model/model.js';
import { startsOf } from '../../numerics/integers.js';

/** The engine always marches rows and columns. A one-dimensional problem is a single row. */
export interface AxisGeometry {
  /** Its index among the model's axes. */
  readonly index: number;
  readonly target: Expr;
  readonly source: Expr;
  readonly plan: AxisPlan;
  readonly steps: number;
  readonly targetStart: Int32Array;
  readonly targets: Float64Array;
}

export interface QuadratureGeometry extends AxisQuadrature {
  readonly axis: AxisGeometry;
  readonly pointStart: Int32Array;
  readonly points: Float64Array;
  /** The running count of finished points. */
  readonly sourceStart: Int32Array;
}

/** Something for the rows and something for the columns. */
export type Pair<T> = readonly [T, T];

export function mapPair<T, U>(pair: Pair<T>, map: (item: T, side: 0 | 1) => U): Pair<U> {
  return [map(pair[0], 0), map(pair[1], 1)];
}

function coordinates(plan: AxisPlan, starts: Int32Array, positions: (step: number) => readonly number[]): Float64Array {
  const { origins, units, mesh } = plan;
  const end = mesh.points[mesh.points.length - 1];
  const result = new Float64Array(starts[starts.length - 1]);
  for (let step = 0; step < origins.length; step++) {
    const list = positions(step);
    // Rounding must not put a point outside the domain, where the equation may be undefined.
    // Only an opening step reaches into the history.
    const least = step === 0 ? -Infinity : 0;
    for (let i = 0; i < list.length; i++)
      result[starts[step] + i] = Math.max(least, Math.min(end, origins[step] + list[i] * units[step]));
  }
  return result;
}

export function axisGeometry(plan: AxisPlan, index: number): AxisGeometry {
  const { rules } = plan;
  const targetStart = startsOf(rules.length, (step) => rules[step].targets.length);
  const targets = coordinates(plan, targetStart, (step) => rules[step].targets);
  return { index, target: TARGET[index], source: SOURCE[index], plan, steps: rules.length, targetStart, targets };
}

/** Whether the points are the step's own targets, so that the solution there needs no interpolation. */
function isNodal({ axis, tables }: Pick<QuadratureGeometry, 'axis' | 'tables'>): boolean {
  return tables.every(({ points, values }, step) => {
    const { rules } = axis.plan;
    if (step > 0 && tables[step] === tables[step - 1] && rules[step] === rules[step - 1]) return true;
    const { targets } = rules[step];
    return (
      values.offset === 0 &&
      points.length === targets.length &&
      points.every(
        (point, i) => point === targets[i] && values.rows[i].every((weight, j) => weight === Number(i === j)),
      )
    );
  });
}

export function quadratureGeometry(axis: AxisGeometry, quadrature: AxisQuadrature): QuadratureGeometry {
  const { tables } = quadrature;
  const sourceStart = startsOf(axis.steps, (step) => tables[step].finished.weights.length);
  if (isNodal({ axis, tables }))
    return { ...quadrature, axis, pointStart: axis.targetStart, points: axis.targets, sourceStart };
  const pointStart = startsOf(axis.steps, (step) => tables[step].points.length);
  const points = coordinates(axis.plan, pointStart, (step) => tables[step].points);
  return { ...quadrature, axis, pointStart, points, sourceStart };
}

export function sourceCount({ sourceStart }: QuadratureGeometry): number {
  return sourceStart[sourceStart.length - 1];
}

/** The finished points of all steps, with their weights. */
export function finishedSources(quadrature: QuadratureGeometry): { coordinates: Float64Array; weights: Float64Array } {
  const { tables, axis, points, pointStart, sourceStart } = quadrature;
  const result = {
    coordinates: new Float64Array(sourceCount(quadrature)),
    weights: new Float64Array(sourceCount(quadrature)),
  };
  tables.forEach(({ finished }, step) => {
    for (let i = 0; i < finished.weights.length; i++) {
      result.coordinates[sourceStart[step] + i] = points[pointStart[step] + finished.first + i];
      result.weights[sourceStart[step] + i] = finished.weights[i] * axis.plan.units[step];
    }
  });
  return result;
}
