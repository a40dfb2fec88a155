// A computed solution as a function of the offsets: the slots of the grid, read through each step's own interpolant.

import { startsOf } from '../numerics/integers.js';
import { SINGLE_ROW } from './layout.js';
import { stepHolding } from './locate.js';
import type { AxisPlan, SlotMap, StepRule } from './rule.js';

/** The unknowns on a tensor grid of offsets: the row-major grid of each in turn. */
export type Field = (offsets: readonly ArrayLike<number>[], unknowns: number) => Float64Array;

/** For each coordinate, weights on consecutive slots. */
interface Stencils {
  readonly first: Int32Array;
  readonly weights: Float64Array;
  /** Where the weights of each coordinate start, and at the end their number. */
  readonly start: Int32Array;
}

/** With `open`, the value at offset 0 is the limit from the first step. */
function stencils(plan: AxisPlan, offsets: ArrayLike<number>, open: boolean): Stencils {
  const first = new Int32Array(offsets.length);
  const atMeshPoints = new Map<StepRule, SlotMap[]>();
  const rows = Array.from({ length: offsets.length }, (_, i) => {
    const step = Math.max(Number(open), stepHolding(plan, offsets[i]));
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
  const start = startsOf(rows.length, (i) => rows[i].length);
  const weights = new Float64Array(start[rows.length]);
  rows.forEach((row, i) => weights.set(row, start[i]));
  return { first, weights, start };
}

/** Adds each stencil's value on `line`, which holds the slots from `from` on, to `into`. */
function applyStencils(
  { first, weights, start }: Stencils,
  line: Float64Array,
  from: number,
  into: Float64Array,
): void {
  for (let j = 0; j < first.length; j++) {
    let total = 0;
    for (let k = start[j], end = start[j + 1], at = first[j] - from; k < end; k++, at++)
      if (weights[k] !== 0) total += weights[k] * line[at];
    into[j] += total;
  }
}

function addMultiple(to: Float64Array, factor: number, from: Float64Array, at: number): void {
  for (let i = 0; i < to.length; i++) to[i] += factor * from[at + i];
}

/** Gathers the values on a tensor grid from slabs of slots, so that the whole grid need never exist. */
export class GridSampler {
  /** The number of values that it gathers. */
  readonly size: number;
  private readonly mixed: Float64Array;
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
    const { first, start } = this.columns;
    this.columnSlots = plans.at(-1)!.slotStart.at(-1)!;
    this.columnRange = [
      Math.max(
        0,
        first.reduce((least, slot) => Math.min(least, slot), this.columnSlots),
      ),
      first.reduce((most, slot, j) => Math.max(most, Math.min(this.columnSlots, slot + start[j + 1] - start[j])), 0),
    ];
    this.size = unknowns * this.rows.first.length * first.length;
    this.mixed = new Float64Array(Math.max(0, this.columnRange[1] - this.columnRange[0]));
  }

  /** The row slots that it reads, some of them more than once. */
  get rowSlots(): number[] {
    const { first, start, weights } = this.rows;
    return [...first].flatMap((slot, i) =>
      [...weights.subarray(start[i], start[i + 1])].flatMap((weight, k) => (weight === 0 ? [] : [slot + k])),
    );
  }

  /** Adds what a slab gives to `values`, which start as zeros. */
  add(unknown: number, firstRow: number, slab: Float64Array, values: Float64Array): void {
    const { rows, columns, columnSlots, mixed } = this;
    const [from] = this.columnRange;
    const count = columns.first.length;
    if (unknown * rows.first.length * count >= values.length) return;

    for (let i = 0; i < rows.first.length; i++) {
      let touched = false;
      for (let k = rows.start[i]; k < rows.start[i + 1]; k++) {
        const at = (rows.first[i] + k - rows.start[i] - firstRow) * columnSlots;
        if (rows.weights[k] === 0 || at < 0 || at >= slab.length) continue;
        if (!touched) mixed.fill(0);
        touched = true;
        addMultiple(mixed, rows.weights[k], slab, at + from);
      }
      if (touched) applyStencils(columns, mixed, from, values.subarray((unknown * rows.first.length + i) * count));
    }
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
    const values = new Float64Array(sampler.size);
    for (let c = 0; c < unknowns; c++) sampler.add(c, 0, slots.subarray(c * size, (c + 1) * size), values);
    return values;
  };
}
