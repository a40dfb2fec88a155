// The weights that give the solution at some offsets from the slots of an axis.

import { startsOf } from '../numerics/integers.js';
import { stepHolding } from './locate.js';
import type { AxisPlan, StepRule } from './rule.js';

/** For each coordinate, weights on consecutive slots. */
export interface Stencils {
  readonly first: Int32Array;
  readonly weights: Float64Array;
  /** Where the weights of each coordinate start, and at the end their number. */
  readonly start: Int32Array;
}

/** The weights at one position in a step, without the zeros at their ends. */
interface Stencil {
  readonly position: number;
  readonly offset: number;
  readonly weights: readonly number[];
}

/** Samples most often repeat a few positions from step to step, so this many are kept for each rule. */
const REMEMBERED = 24;

/** Positions within `blur` of a node or a mesh point are taken to be there. */
function stencilAt(rule: StepRule, near: number, blur: number): Stencil {
  const position = [Math.round(near), ...rule.targets].find((exact) => Math.abs(near - exact) <= blur) ?? near;
  const {
    offset,
    rows: [row],
  } = rule.dense([position]);
  const first = Math.max(0, row.findIndex(Boolean));
  return { position, offset: offset + first, weights: row.slice(first, row.findLastIndex(Boolean) + 1) };
}

/** With `open`, the value at offset 0 is the limit from the first step. */
export function stencilsOf(plan: AxisPlan, offsets: ArrayLike<number>, open: boolean): Stencils {
  const first = new Int32Array(offsets.length);
  const known = new Map<StepRule, Stencil[]>();
  const rows: (readonly number[])[] = [];
  for (let i = 0; i < offsets.length; i++) {
    const step = Math.max(Number(open), stepHolding(plan, offsets[i]));
    const rule = plan.rules[step];
    const position = (offsets[i] - plan.origins[step]) / plan.units[step];
    const blur = (4 * Number.EPSILON * offsets[i]) / plan.units[step];
    const list = known.get(rule) ?? known.set(rule, []).get(rule)!;
    let k = 0;
    while (k < list.length && Math.abs(list[k].position - position) > blur) k++;
    if (k === list.length) list[(k = k < REMEMBERED ? k : i % REMEMBERED)] = stencilAt(rule, position, blur);
    first[i] = plan.slotStart[step] + list[k].offset;
    rows.push(list[k].weights);
  }
  const start = startsOf(rows.length, (i) => rows[i].length);
  const weights = new Float64Array(start[rows.length]);
  for (let i = 0, at = 0; i < rows.length; i++) for (const weight of rows[i]) weights[at++] = weight;
  return { first, weights, start };
}

/** Adds each stencil's value on `line`, in which slot 0 has the index `shift`, to `into` from `to` on. */
export function applyStencils(
  { first, weights, start }: Stencils,
  line: Float64Array,
  shift: number,
  into: Float64Array,
  to: number,
): void {
  for (let j = 0, k = 0; j < first.length; j++) {
    let total = 0;
    for (let end = start[j + 1], at = first[j] + shift; k < end; k++, at++) total += weights[k] * line[at];
    into[to + j] += total;
  }
}
