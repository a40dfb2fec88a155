// Packs the tables of an axis rule into the heap. The results describe them to the routines; see axis-view.ts.

import type { SlotMap, StepQuadrature, StepRule, Weights } from '../../discretise/rule.js';
import { intsOf, startsOf } from '../../numerics/integers.js';
import { type AxisGeometry, type QuadratureGeometry, sourceCount } from './geometry.js';
import { type Heap, type Sequence, type Setting, isFixed } from './heap.js';

/** A run of elements for each step. */
export interface Runs {
  readonly start: Sequence;
  readonly size: Sequence;
  readonly most: number;
}

export interface SlotMapData {
  readonly weights: Setting;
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

export interface WeightData {
  /** Absent if all are 1. */
  readonly weights?: Setting;
  /** For an exponential kernel: the factor on the running sum at each target of a step, then at the next step. */
  readonly gains?: Setting;
}

/** A running sum moves to a new origin when its exponential has changed by this many e-folds. */
const RECENTRE_AFTER = 1;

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
  return {
    weights: heap.reals(Float64Array.from(weights)),
    start: { table: heap.ints(starts) },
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

function weightStarts({ tables }: QuadratureGeometry): Int32Array {
  return startsOf(tables.length, (step) => {
    const { partial, finished } = tables[step];
    return partial.length * partial[0].weights.length + finished.weights.length;
  });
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

interface StepWeights {
  readonly partial: readonly number[];
  /** As seen from the step's end. */
  readonly finished: readonly number[];
  /** The exponential from the step's origin to each target. */
  readonly growth: readonly number[];
}

/** `rate` is per unit of the step. */
function stepWeights(table: StepQuadrature, { targets, span }: StepRule, scale: number, rate: number): StepWeights {
  const [partial, finished]: number[][] = [[], []];
  const seenFrom = (position: number, { first, weights }: Weights, list: number[]): void => {
    for (let i = 0; i < weights.length; i++)
      list.push(weights[i] * scale * (rate && weights[i] ? Math.exp(rate * (position - table.points[first + i])) : 1));
  };
  table.partial.forEach((own, a) => seenFrom(targets[a], own, partial));
  seenFrom(span, table.finished, finished);
  return { partial, finished, growth: targets.map((position) => Math.exp(rate * position)) };
}

/**
 * The weights of every step, times exp(rate·(x - z)). Running sums hold that factor relative to an origin
 * that follows the front, so nothing overflows however long the axis is.
 */
export function packWeights(heap: Heap, quadrature: QuadratureGeometry, rate = 0): WeightData {
  const { tables, axis, pointwise } = quadrature;
  if (pointwise && quadrature.points === axis.targets) return {};
  const { rules, origins, units } = axis.plan;
  const starts = weightStarts(quadrature);
  const weights = new Float64Array(starts[axis.steps]);
  const gains = new Float64Array(rate === 0 ? 0 : axis.targets.length + axis.steps);
  let own: StepWeights = { partial: [], finished: [], growth: [] };
  let centre = 0;
  for (let step = 0; step < axis.steps; step++) {
    const { span } = rules[step];
    const unit = units[step];
    if (tables[step] !== tables[step - 1] || rules[step] !== rules[step - 1] || unit !== units[step - 1])
      own = stepWeights(tables[step], rules[step], pointwise ? 1 : unit, rate * unit);
    const { partial, finished, growth } = own;
    let toCentre = 1;
    if (rate !== 0) {
      const end = origins[step] + span * unit;
      const next = Math.abs(rate * (end - centre)) > RECENTRE_AFTER ? end : centre;
      const fromCentre = Math.exp(rate * (origins[step] - centre));
      const at = axis.targetStart[step] + step;
      for (let a = 0; a < growth.length; a++) gains[at + a] = fromCentre * growth[a];
      gains[at + growth.length] = next === centre ? 1 : Math.exp(rate * (next - centre));
      toCentre = Math.exp(rate * (next - end));
      centre = next;
    }
    let at = starts[step];
    for (let i = 0; i < partial.length; i++) weights[at++] = partial[i];
    for (let i = 0; i < finished.length; i++) weights[at++] = finished[i] * toCentre;
  }
  return { weights: heap.reals(weights), gains: rate === 0 ? undefined : heap.reals(gains) };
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
