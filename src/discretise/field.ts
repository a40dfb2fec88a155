// A computed solution as a function of the offsets: the slots of the grid, read through each step's own interpolant.

import { SINGLE_ROW } from './layout.js';
import type { AxisPlan } from './rule.js';
import { type Stencils, applyStencils, stencilsOf } from './stencils.js';

/** The unknowns on a tensor grid of offsets: the row-major grid of each in turn. */
export type Field = (offsets: readonly ArrayLike<number>[], unknowns: number) => Float64Array;

/** Adds two rows of `slab`, which start at `a` and `b`, each with its weight. */
function addRows(to: Float64Array, slab: Float64Array, a: number, ofA: number, b: number, ofB: number): void {
  for (let i = 0; i < to.length; i++) to[i] += ofA * slab[a + i] + ofB * slab[b + i];
}

/** Gathers the values on a tensor grid from slabs of slots, so that the whole grid need never exist. */
export class GridSampler {
  /** The number of values that it gathers. */
  readonly size: number;
  private readonly mixed: Float64Array;
  private readonly rows: Stencils;
  readonly columns: Stencils;
  private readonly columnSlots: number;
  private readonly columnRange: readonly [number, number];

  /** `columns` are the stencils of the last axis, if an earlier sampler had the same offsets there. */
  constructor(
    plans: readonly AxisPlan[],
    openStart: readonly boolean[],
    offsets: readonly ArrayLike<number>[],
    unknowns: number,
    columns?: Stencils,
  ) {
    const along = (axis: number): Stencils => stencilsOf(plans[axis], offsets[axis], openStart[axis]);
    this.rows = plans.length === 2 ? along(0) : stencilsOf(SINGLE_ROW, [0], false);
    this.columns = columns ?? along(plans.length - 1);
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
      const { first, start, weights } = rows;
      const shift = first[i] - start[i] - firstRow;
      const [begin, end] = [Math.max(start[i], -shift), Math.min(start[i + 1], slab.length / columnSlots - shift)];
      const rowAt = (k: number): number => (k + shift) * columnSlots;
      const to = (unknown * first.length + i) * count;
      if (end - begin === 1 && weights[begin] === 1) applyStencils(columns, slab, rowAt(begin), values, to);
      else if (end > begin) {
        mixed.fill(0);
        for (let k = begin; k < end; k += 2)
          addRows(
            mixed,
            slab,
            rowAt(k) + from,
            weights[k],
            rowAt(Math.min(k + 1, end - 1)) + from,
            k + 1 < end ? weights[k + 1] : 0,
          );
        applyStencils(columns, mixed, -from, values, to);
      }
    }
  }
}

/** Whether each slot is the value at one mesh point, in order. */
function slotsAreMesh({ mesh, rules, slotStart }: AxisPlan): boolean {
  return slotStart.at(-1) === mesh.points.length && rules.every(({ span, targets }) => targets.at(-1) === span);
}

export function fieldOf(plans: readonly AxisPlan[], openStart: readonly boolean[], slots: Float64Array): Field {
  const size = plans.reduce((count, { slotStart }) => count * slotStart.at(-1)!, 1);
  /** A comparison asks for band after band of rows at the same columns. */
  const columns = new WeakMap<object, Stencils>();
  return (offsets, unknowns) => {
    if (plans.every((plan, axis) => offsets[axis] === plan.mesh.points && !openStart[axis] && slotsAreMesh(plan)))
      return slots.subarray(0, unknowns * size);
    const sampler = new GridSampler(plans, openStart, offsets, unknowns, columns.get(offsets.at(-1)!));
    if (plans.length === 2) columns.set(offsets[1], sampler.columns);
    const values = new Float64Array(sampler.size);
    for (let c = 0; c < unknowns; c++) sampler.add(c, 0, slots.subarray(c * size, (c + 1) * size), values);
    return values;
  };
}
