// Compares solutions on a mesh and on a finer one, everywhere in the domain.

import type { Field } from '../discretise/field.js';
import type { AxisRule, Mesh } from '../discretise/rule.js';
import type { Run } from '../engine/run.js';
import type { Model } from '../model/model.js';
import { chebyshevCoefficients, chebyshevNodes } from '../numerics/chebyshev.js';
import { isShortest } from './refine.js';

export interface Comparison {
  /** The largest |fine - coarse| / max(floor, |fine|). */
  readonly difference: number;
  /** For each unknown, its largest size on either mesh. */
  readonly magnitudes: readonly number[];
  /**
   * By axis and coarse interval: the part of the difference that is of a higher degree than the method.
   * It is the error made there, as against the smooth error carried in from earlier steps.
   */
  readonly local: readonly Float64Array[];
  /** The largest difference in intervals too short to divide, which `difference` leaves out, and where it is. */
  readonly unresolved?: { readonly difference: number; readonly axis: number; readonly offset: number };
}

const HIGH_DEGREES = 4;
/** By the number of axes: in one dimension each sample needs weights of its own. */
const SAMPLES_AT_ONCE = [2 ** 15, 2 ** 21];

/** The samples of an axis: offset 0, then for each interval its Chebyshev nodes and both its ends. */
class Probes {
  readonly offsets: Float64Array;
  readonly local: Float64Array;
  readonly stride: number;
  readonly skipped: Uint8Array;
  private readonly count: number;
  /** The rows of the Chebyshev transform for the high degrees. */
  private readonly high: Float64Array;

  constructor({ points }: Mesh, rule: AxisRule) {
    const count = (this.count = rule.denseOrder + HIGH_DEGREES);
    const intervals = points.length - 1;
    const nodes = chebyshevNodes(count, 1, 0);
    const identity = Float64Array.from({ length: count * count }, (_, i) => Number(i % (count + 1) === 0));
    this.high = chebyshevCoefficients(identity, count).subarray(rule.denseOrder * count);
    this.stride = count + 2;
    this.local = new Float64Array(intervals);
    this.offsets = new Float64Array(1 + intervals * this.stride);
    this.skipped = new Uint8Array(this.offsets.length);
    for (let i = 0, at = 1; i < intervals; i++) {
      if (isShortest(points[i], points[i + 1])) this.skipped.fill(1, at, at + this.stride);
      for (const node of nodes) this.offsets[at++] = points[i] + node * (points[i + 1] - points[i]);
      this.offsets[at++] = points[i + 1];
      this.offsets[at++] = points[i] * (1 + 64 * Number.EPSILON);
    }
  }

  /** Takes the differences and sizes at one interval's nodes, which lie `step` apart from `at`. */
  measure(interval: number, differences: Float64Array, sizes: Float64Array, at: number, step: number): void {
    const { count, high } = this;
    let total = 0;
    let size = Infinity;
    for (let k = 0; k < count; k++) if (sizes[at + k * step] < size) size = sizes[at + k * step];
    for (let row = 0; row < high.length; row += count) {
      let coefficient = 0;
      for (let k = 0; k < count; k++) coefficient += high[row + k] * differences[at + k * step];
      total += Math.abs(coefficient);
    }
    this.local[interval] = Math.max(this.local[interval], total / size);
  }
}

/** The solution is continuous at the start, so a jump from the opening value is error that both meshes may share. */
function openingJump(
  model: Model,
  fine: Field,
  probes: readonly Probes[],
  axis: number,
  floors: readonly number[],
): number {
  if (model.openStart[axis]) return 0;
  const at = (offset: number): Float64Array =>
    fine(
      probes.map(({ offsets }, i) => (i === axis ? [offset] : offsets)),
      model.shown,
    );
  const [opening, after] = [at(0), at(1e-30 * probes[axis].offsets[1])];
  const floorAt = (i: number): number => floors[Math.floor((i * model.shown) / opening.length)];
  return opening.reduce(
    (largest, value, i) => Math.max(largest, Math.abs(after[i] - value) / Math.max(floorAt(i), Math.abs(value))),
    0,
  );
}

/** The extremes of a comparison, gathered from chunks of intervals of the first axis. */
class Tally {
  difference = 0;
  unresolved: Comparison['unresolved'];
  readonly magnitudes: number[];

  constructor(
    private readonly probes: readonly Probes[],
    private readonly floors: readonly number[],
  ) {
    this.magnitudes = floors.map(() => 0);
  }

  /** Turns one line of coarse and fine values into differences and sizes. It is at sample `i` of the first axis. */
  private addLine(differences: Float64Array, sizes: Float64Array, from: number, unknown: number, i: number): void {
    const [outer, inner] = [this.probes[0], this.probes.at(1)];
    const floor = this.floors[unknown];
    let peak = this.magnitudes[unknown];
    let { difference } = this;
    for (let j = 0, at = from, width = inner?.offsets.length ?? 1; j < width; j++, at++) {
      const size = Math.abs(sizes[at]);
      if (size > peak) peak = size;
      if (Math.abs(differences[at]) > peak) peak = Math.abs(differences[at]);
      differences[at] -= sizes[at];
      sizes[at] = size > floor ? size : floor;
      const relative = Math.abs(differences[at]) / sizes[at];
      if (!outer.skipped[i] && !inner?.skipped[j]) {
        if (!(relative <= difference)) difference = Math.max(difference, relative);
      } else if (relative > (this.unresolved?.difference ?? 0))
        this.unresolved = outer.skipped[i]
          ? { difference: relative, axis: 0, offset: outer.offsets[i] }
          : { difference: relative, axis: 1, offset: inner!.offsets[j] };
    }
    this.difference = difference;
    this.magnitudes[unknown] = peak;
    if (inner)
      for (let k = 0; k < inner.local.length; k++) inner.measure(k, differences, sizes, from + 1 + k * inner.stride, 1);
  }

  add(coarse: Field, fine: Field, first: number, intervals: number): void {
    const [outer, inner] = this.probes;
    const top = first * outer.stride;
    const [height, width] = [1 + intervals * outer.stride, inner?.offsets.length ?? 1];
    const offsets = [outer.offsets.subarray(top, top + height), ...(inner ? [inner.offsets] : [])];
    const unknowns = this.floors.length;
    const [differences, sizes] = [coarse(offsets, unknowns), fine(offsets, unknowns)];
    for (let c = 0; c < unknowns; c++) {
      for (let i = 0; i < height; i++) this.addLine(differences, sizes, (c * height + i) * width, c, top + i);
      for (let k = 0; k < intervals; k++)
        for (let j = 0; j < width; j++)
          outer.measure(first + k, differences, sizes, (c * height + 1 + k * outer.stride) * width + j, width);
    }
  }
}

/** Each of the user's unknowns counts as no smaller than its floor. */
export async function compare(
  run: Run,
  model: Model,
  rules: readonly AxisRule[],
  meshes: readonly Mesh[],
  coarse: Field,
  fine: Field,
  floors: readonly number[] = Array.from({ length: model.shown }, () => 1),
): Promise<Comparison> {
  const probes = meshes.map((mesh, axis) => new Probes(mesh, rules[axis]));
  const [outer, inner] = probes;
  const chunk = Math.ceil(SAMPLES_AT_ONCE[meshes.length - 1] / ((inner?.offsets.length ?? 1) * outer.stride));
  const tally = new Tally(probes, floors);
  for (let first = 0; first < outer.local.length; first += chunk) {
    await run.pause();
    tally.add(coarse, fine, first, Math.min(chunk, outer.local.length - first));
  }

  const { magnitudes, unresolved } = tally;
  let { difference } = tally;
  probes.forEach(({ local, skipped, stride }, axis) => {
    const jump = openingJump(model, fine, probes, axis, floors);
    local[0] = Math.max(local[0], jump);
    difference = Math.max(difference, jump);
    local.forEach((_, interval) => skipped[1 + interval * stride] && (local[interval] = 0));
  });
  return { difference, magnitudes, local: probes.map(({ local }) => local), unresolved };
}
