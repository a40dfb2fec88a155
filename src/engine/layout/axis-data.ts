// Packs the tables of an axis rule into the heap. The results describe them to the routines; see axis-view.ts.

import type { SlotMap } from '../../discretise/rule.js';
import { intsOf } from '../../numerics/integers.js';
import { type AxisGeometry, type QuadratureGeometry, sourceCount } from './geometry.js';
import { type Heap, type Sequence, type Setting, isFixed } from './heap.js';
import { weightStarts } from './weights.js';

/** A run of elements for each step. */
export interface Runs {
  readonly start: Sequence;
  readonly size: Sequence;
  readonly most: number;
}

export interface SlotMapData {
  /** A number where all are the same, as in a mean. */
  readonly weights: Setting | number;
  readonly start: Sequence;
  readonly offset: Sequence;
  readonly width: Sequence;
  readonly widest: number;
}

export interface AxisData {
  readonly single: boolean;
  readonly targets: Runs;
  readonly slotStart: Sequence;
  readonly carried?: { readonly count: Sequence; readonly map: SlotMapData };
}

export interface QuadratureData {
  readonly points: Runs;
  /** Absent where the points are the step's own targets. */
  readonly values?: SlotMapData;
  /** The first point of target a is a times this number, or listed for each target. */
  readonly partialFirst: number | Setting;
  readonly partialLength: Sequence;
  /** Absent if no step finishes anything, as at a single point. */
  readonly finished?: Runs & { readonly first: Sequence };
  /** Of a step's weights: those of its targets in turn, then the finished ones. */
  readonly weightStart: Sequence;
}

function packRuns(heap: Heap, starts: Int32Array): Runs {
  const sizes = intsOf(starts.length - 1, (step) => starts[step + 1] - starts[step]);
  return { start: heap.sequence(starts), size: heap.sequence(sizes), most: sizes.reduce((a, b) => Math.max(a, b)) };
}

function packSlotMaps(heap: Heap, steps: number, mapOf: (step: number) => SlotMap): SlotMapData {
  const places = new Map<SlotMap, number>();
  const weights: number[] = [];
  const starts = intsOf(steps, (step) => {
    const map = mapOf(step);
    if (!places.has(map)) {
      places.set(map, weights.length);
      for (const row of map.rows) weights.push(...row);
    }
    return places.get(map)!;
  });
  const widths = intsOf(steps, (step) => mapOf(step).rows[0]?.length ?? 0);
  const isMean = places.size === 1 && weights.length > 0 && weights.every((weight) => weight === weights[0]);
  return {
    weights: isMean ? weights[0] : heap.reals(Float64Array.from(weights)),
    start: places.size === 1 ? heap.sequence(starts) : { table: heap.ints(starts) },
    offset: heap.sequence(intsOf(steps, (step) => mapOf(step).offset)),
    width: heap.sequence(widths),
    widest: widths.reduce((a, b) => Math.max(a, b), 1),
  };
}

export function packAxis(heap: Heap, { plan, steps, targetStart }: AxisGeometry): AxisData {
  const { rules, slotStart } = plan;
  const carries = slotStart[steps] > targetStart[steps];
  return {
    single: steps === 1,
    targets: packRuns(heap, targetStart),
    slotStart: heap.sequence(slotStart),
    carried: carries
      ? {
          count: heap.sequence(intsOf(steps, (step) => rules[step].carried.rows.length)),
          map: packSlotMaps(heap, steps, (step) => rules[step].carried),
        }
      : undefined,
  };
}

export function packQuadrature(heap: Heap, quadrature: QuadratureGeometry): QuadratureData {
  const { tables, axis, points, pointStart, sourceStart } = quadrature;
  const distinct = [...new Set(tables.filter((table, step) => table !== tables[step - 1]))];
  const stride = distinct.find(({ partial }) => partial.length > 1)?.partial[1].first ?? 0;
  const strided = distinct.every(({ partial }) => partial.every(({ first }, a) => first === a * stride));
  return {
    points: packRuns(heap, pointStart),
    values: points === axis.targets ? undefined : packSlotMaps(heap, axis.steps, (step) => tables[step].values),
    partialFirst: strided ? stride : heap.ints(tables.flatMap(({ partial }) => partial.map(({ first }) => first))),
    partialLength: heap.sequence(intsOf(axis.steps, (step) => tables[step].partial[0].weights.length)),
    finished: sourceCount(quadrature)
      ? {
          ...packRuns(heap, sourceStart),
          first: heap.sequence(intsOf(axis.steps, (step) => tables[step].finished.first)),
        }
      : undefined,
    weightStart: heap.sequence(weightStarts(quadrature)),
  };
}

/** Whether every step has loops of the same lengths, so that neighbouring cells can run as lanes. */
export function hasOneShape(axis: AxisData, quadratures: readonly QuadratureData[]): boolean {
  const maps = [axis.carried?.map, ...quadratures.map(({ values }) => values)];
  return [
    axis.targets.size,
    axis.carried?.count,
    ...maps.flatMap((map) => [map?.offset, map?.width]),
    ...quadratures.flatMap(({ points, partialLength, finished }) => [points.size, partialLength, finished?.size]),
  ].every((sequence) => !sequence || isFixed(sequence));
}
