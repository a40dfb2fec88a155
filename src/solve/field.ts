// A computed solution as a function of the offsets: the slots of the grid, read through each step's own interpolant.

import type { AxisPlan, SlotMap, StepRule } from '../methods/rule.js';
import { SINGLE_ROW } from './layout/geometry.js';

/** The unknowns on a tensor grid of offsets: the row-major grid of each in turn. */
export type Field = (offsets: readonly ArrayLike<number>[], unknowns: number) => Float64Array;

/** For each coordinate, weights on consecutive slots. */
interface Stencils {
  readonly first: Int32Array;
  readonly weights: readonly (readonly number[])[];
}

/** The step that holds an offset; at a mesh point, the one on its left. */
export function stepAt({ origins }: AxisPlan, offset: number): number {
  let [low, high] = [0, origins.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (origins[middle] < offset * (1 - 4 * Number.EPSILON)) low = middle;
    else high = middle;
  }
  return low;
}

/** With `open`, the value at offset 0 is the limit from the first step. */
function stencils(plan: AxisPlan, offsets: ArrayLike<number>, open: boolean): Stencils {
  const first = new Int32Array(offsets.length);
  const atMeshPoints = new Map<StepRule, SlotMap[]>();
  const weights = Array.from({ length: offsets.length }, (_, i) => {
    const step = Math.max(Number(open), stepAt(plan, offsets[i]));
    const rule = plan.rules[step];
    const position = (offsets[i] - plan.origins[step]) / plan.units[step];
    const whole = Math.round(position);
    let map: SlotMap;
    if (Math.abs(position - whole) * plan.units[step] > 4 * Number.EPSILON * offsets[i]) map = rule.dense([position]);
    else {
      if (!atMeshPoints.has(rule)) atMeshPoints.set(rule, []);
      map = atMeshPoints.get(rule)![whole] ??= rule.dense([whole]);
    }
    first[i] = plan.slotStart[step] + map.offset;
    return map.rows[0];
  });
  return { first, weights };
}

/** Gathers the values on a tensor grid from slabs of slots, so that the whole grid need never exist. */
export class GridSampler {
  readonly values: Float64Array;
  private readonly rows: Stencils;
  private readonly columns: Stencils;
  private readonly columnSlots: number;
  private readonly columnRange: readonly [number, number];

  constructor(
    plans: readonly AxisPlan[],
    openStart: readonly boolean[],
    offsets: readonly ArrayLike<number>[],
    unknowns: number,
  ) {
    const all = plans.map((plan, axis) => stencils(plan, offsets[axis], openStart[axis]));
    [this.rows, this.columns] = all.length === 2 ? all : [stencils(SINGLE_ROW, [0], false), all[0]];
    const { first, weights } = this.columns;
    this.columnSlots = plans.at(-1)!.slotStart.at(-1)!;
    this.columnRange = [
      Math.max(
        0,
        first.reduce((least, slot) => Math.min(least, slot), this.columnSlots),
      ),
      first.reduce((most, slot, j) => Math.max(most, slot + weights[j].length), 0),
    ];
    this.values = new Float64Array(unknowns * this.rows.first.length * first.length);
  }

  add(unknown: number, firstRow: number, slab: Float64Array): void {
    const { rows, columns, columnSlots, values } = this;
    const [from, to] = this.columnRange;
    const count = columns.first.length;
    if (unknown * rows.first.length * count >= values.length) return;
    const mixed = new Float64Array(to - from);
    rows.weights.forEach((rowWeights, i) => {
      let touched = false;
      rowWeights.forEach((weight, k) => {
        const at = (rows.first[i] + k - firstRow) * columnSlots;
        if (weight === 0 || at < 0 || at >= slab.length) return;
        if (!touched) mixed.fill(0);
        touched = true;
        for (let slot = from; slot < to; slot++) mixed[slot - from] += weight * slab[at + slot];
      });
      if (!touched) return;
      for (let j = 0, out = (unknown * rows.first.length + i) * count; j < count; j++) {
        const weights = columns.weights[j];
        let total = 0;
        for (let k = 0, at = columns.first[j] - from; k < weights.length; k++)
          if (weights[k] !== 0) total += weights[k] * mixed[at + k];
        values[out + j] += total;
      }
    });
  }
}

/** Whether each slot is the value at one mesh point, in order. */
function slotsAreMesh({ mesh, rules, slotStart }: AxisPlan): boolean {
  return slotStart.at(-1) === mesh.points.length && rules.every(({ span, targets }) => targets.at(-1) === span);
}

export function fieldOf(plans: readonly AxisPlan[], openStart: readonly boolean[], slots: Float64Array): Field {
  const size = plans.reduce((count, { slotStart }) => count * slotStart.at(-1)!, 1);
  return (offsets, unknowns) => {
    if (plans.every((plan, axis) => offsets[axis] === plan.mesh.points && !openStart[axis] && slotsAreMesh(plan)))
      return slots.subarray(0, unknowns * size);
    const sampler = new GridSampler(plans, openStart, offsets, unknowns);
    for (let c = 0; c < unknowns; c++) sampler.add(c, 0, slots.subarray(c * size, (c + 1) * size));
    return sampler.values;
  };
}
