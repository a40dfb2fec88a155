// Solves a cell's equations by Newton's method, damped where a step makes things worse.
//
// On a fine mesh the cell's own integral is a small perturbation, so a large cell first tries the Jacobian's
// diagonal alone, which needs no elimination, and takes the whole Jacobian once that converges too slowly.

import { costOf } from '../../expression/cost.js';
import { isNumber } from '../../expression/expr.js';
import type { Builder, PrivateArray, Variable } from '../../ir/builder.js';
import type { Bool, Int, Real } from '../../ir/routine.js';
import { isFixed, termOf } from '../layout/heap.js';
import type { PartData } from '../spec/program-spec.js';
import type { Cell } from './cell.js';
import { eliminate } from './eliminate.js';
import type { CellSystem } from './system.js';

const MOST_ITERATIONS = 60;
/** Residuals within this many roundings of their terms are solved. */
const CONVERGED = 2;
/** Below this the rounding of a double is absolute, so a residual may never be small beside its terms. */
const SMALLEST_NORMAL = 2 ** -1022;
/** Up to this many unknowns, elimination costs no more than an evaluation. */
const SMALL_SYSTEM = 4;
/**
 * The equations of a system may differ in scale, so a good Newton step can raise their norm. This many
 * full steps are taken in spite of that, before the cell goes back to its best values and damps.
 */
const BOLD_STEPS = 10;

/** The contraction above which the diagonal iteration would cost more than about four Newton steps. */
function slowestContraction({ spec, mostNodes, unknowns }: Cell): number {
  if (mostNodes * unknowns <= SMALL_SYSTEM) return 0;
  if (spec.equations.byUnknown.some((slopes, c) => isNumber(slopes[c], 0))) return 0;
  const evaluation = spec.parts.reduce(
    (total, { factored, integrands }) => total + costOf(integrands.outputs) * mostNodes ** (factored ? 1.5 : 2),
    10 * mostNodes,
  );
  const newtonStep = 2 * evaluation + mostNodes ** 2 + (mostNodes * unknowns) ** 3 / 3;
  return Math.min(0.3, spec.epsilon ** (evaluation / (4 * newtonStep)));
}

export interface Outcome {
  readonly solved: Bool;
  /** Whether the equations were finite at the values tried. */
  readonly finite: Bool;
}

/** The residuals at the trial values. */
interface Measurement {
  readonly norm: Real;
  readonly finite: Bool;
  /** Whether each equation's residuals are within this share of the size of its terms, plus `floor`. */
  within(share: number, floor?: number): Bool;
}

/** A variable that holds 1 for true and 0 for false. */
const isSet = (b: Builder, flag: Variable): Bool => b.less(0.5, flag.get());

class Newton {
  private readonly cell: Cell;
  private readonly b: Builder;
  /** The number of unknowns in this cell, and in the largest. */
  private readonly size: Int;
  readonly most: number;
  private readonly residuals: PrivateArray;
  private readonly correction: PrivateArray;

  constructor(private readonly system: CellSystem) {
    const cell = (this.cell = system.cell);
    this.b = cell.b;
    this.size = cell.b.times(cell.nodeCount, cell.unknowns);
    this.most = cell.mostNodes * cell.unknowns;
    [this.residuals, this.correction] = [cell.b.array(this.most), cell.b.array(this.most)];
  }

  private normOf(values: PrivateArray): Real {
    const { b } = this;
    const norm = b.variable(0);
    b.parallel(this.size, (index) => norm.add(b.abs(values.get(index))));
    return norm.get();
  }

  measure(): Measurement {
    const { b, cell, system, residuals } = this;
    const equations = cell.spec.equations.residuals;
    system.updateIntegrals();
    const totals = cell.overNodes(2 * equations.length, (node) => {
      const values = system.at(node, equations);
      values.forEach((value, c) => residuals.set(cell.place(c, node), value));
      return [...values.map((value) => b.abs(value)), ...system.scalesAt(node)];
    });
    const [norms, scales] = [totals.slice(0, equations.length), totals.slice(equations.length)];
    const norm = norms.reduce((x, y) => b.add(x, y));
    const finite = b.finite(norm);
    // An infinite slope, as that of sqrt(u) at 0, leaves the size of the terms undefined.
    const sizes = scales.map((scale) => b.select(b.finite(scale), scale, 0));
    const within = (share: number, floor = 0): Bool =>
      norms.reduce((all: Bool, own, c) => b.and(all, b.lessOrEqual(own, b.add(b.mul(share, sizes[c]), floor))), finite);
    return { norm, finite, within };
  }

  private newtonCorrection(): void {
    const { b, size, correction, residuals } = this;
    const matrix = b.array(this.most ** 2);
    b.parallel(size, (i) => correction.set(i, residuals.get(i)));
    this.system.jacobian(matrix, size);
    // Line integrals tie a node only to those of its own row or column.
    const { axes, parts } = this.cell.spec;
    const isLine = ({ quadratures }: PartData): boolean =>
      quadratures.some(
        ({ finished, partialLength }) => !finished && isFixed(partialLength) && termOf(b, partialLength, 0) === 1,
      );
    eliminate(b, matrix, correction, size, axes.every(({ targets }) => targets.most > 2) && parts.every(isLine));
  }

  private diagonalCorrection(where: Bool): void {
    const { b, cell, correction, residuals } = this;
    const diagonal = cell.spec.equations.byUnknown.map((slopes, c) => slopes[c]);
    cell.eachNode((node) =>
      this.system.at(node, diagonal).forEach((slope, c) => {
        const place = cell.place(c, node);
        correction.set(place, b.select(where, b.div(residuals.get(place), slope), correction.get(place)));
      }),
    );
  }

  /** One plain step, for a light cell. */
  step(): void {
    const { b, cell } = this;
    this.measure();
    this.newtonCorrection();
    for (let c = 0; c < this.most; c++) cell.trial.set(c, b.sub(cell.trial.get(c), this.correction.get(c)));
  }

  /** Sets the flag `solved` where it converges, and `defined` where the equations were finite at some values. */
  iterate(fallback: PrivateArray, solved: Variable, defined: Variable): void {
    const { b, cell, size, correction } = this;
    const { trial } = cell;
    const { epsilon } = cell.spec;
    const contraction = slowestContraction(cell);
    // Trial values are fallback - step. A norm is negative until it is known.
    const step = b.array(this.most);
    b.parallel(size, (i) => [step, correction].forEach((array) => array.set(i, 0)));
    const [bestNorm, newtonNorm] = [b.variable(-1), b.variable(-1)];
    const [steppedByNewton, needsNewton] = [b.variable(0), b.variable(contraction === 0 ? 1 : 0)];
    const boldLeft = cell.unknowns > 1 ? b.variable(BOLD_STEPS) : undefined;
    // A failed cell hands on values that are not finite, and no iteration can recover from those.
    const hopeless = b.not(b.finite(trial.get(0)));
    const stopWhere = (condition: Bool): void => {
      solved.set(b.select(condition, 1, solved.get()));
      b.exit(b.or(isSet(b, solved), hopeless));
    };

    b.loop(MOST_ITERATIONS, () => {
      const { norm, finite, within } = this.measure();
      stopWhere(within(CONVERGED * epsilon));

      // Rounding inside the equation can be larger than its terms suggest: accept a small residual that stalls.
      const loose = epsilon ** 0.75;
      const before = bestNorm.get();
      const shrank = (factor: number): Bool =>
        b.and(finite, b.or(b.less(before, 0), b.less(norm, b.mul(factor, before))));
      const tinyStep = b.and(
        b.less(0, newtonNorm.get()),
        b.lessOrEqual(newtonNorm.get(), b.mul(loose, b.add(1, this.normOf(trial)))),
      );
      const wasNewton = isSet(b, steppedByNewton);
      const inNoise = b.and(wasNewton, b.or(within(loose), b.and(tinyStep, within(epsilon ** 0.25, loose))));
      const nearlySolved = within(8 * CONVERGED * epsilon, epsilon <= Number.EPSILON ? SMALLEST_NORMAL : 0);
      stopWhere(b.and(b.not(shrank(0.5)), b.or(nearlySolved, inNoise)));

      const better = shrank(1);
      const usable = b.variable(0);
      b.when(b.or(isSet(b, needsNewton), b.not(b.or(shrank(contraction), nearlySolved))), () => {
        this.newtonCorrection();
        const length = this.normOf(correction);
        // Where a slope is infinite, as that of sqrt(u) at 0, only the diagonal step gets away.
        usable.set(b.select(b.and(b.finite(length), b.less(0, length)), 1, 0));
        newtonNorm.set(b.select(better, b.select(isSet(b, usable), length, -1), newtonNorm.get()));
        needsNewton.set(1);
      });
      const byDiagonal = b.not(isSet(b, usable));
      b.when(byDiagonal, () => this.diagonalCorrection(byDiagonal));

      // A Newton step that made things worse is halved; any other is taken back.
      const frozen = isSet(b, solved);
      const onward = b.and(b.and(wasNewton, b.not(better)), isSet(b, usable));
      const bold = boldLeft && b.and(onward, isSet(b, boldLeft));
      if (bold) boldLeft.add(b.select(bold, -1, 0));
      b.parallel(size, (i) => {
        const present = trial.get(i);
        const from = b.select(better, present, fallback.get(i));
        const shorter = b.select(wasNewton, b.mul(bold ? b.select(bold, 1, 0.5) : 0.5, step.get(i)), 0);
        const next = b.select(better, correction.get(i), shorter);
        const moved = bold ? b.select(bold, b.sub(present, correction.get(i)), b.sub(from, next)) : b.sub(from, next);
        fallback.set(i, from);
        step.set(i, next);
        trial.set(i, b.select(frozen, present, moved));
      });
      const escaping = b.and(isSet(b, needsNewton), byDiagonal);
      steppedByNewton.set(b.select(better, usable.get(), steppedByNewton.get()));
      bestNorm.set(b.select(better, b.select(escaping, -1, norm), b.select(wasNewton, before, -1)));
      defined.set(b.select(finite, 1, defined.get()));
    });
  }
}

/** One node, with a real or a complex value. Its Newton step needs no pivot, and costs less than guarding it would. */
const isLight = ({ mostNodes, unknowns }: Cell): boolean => mostNodes === 1 && unknowns <= 2;

/** Then the cell needs no guess. */
export const takesOneSolve = (cell: Cell): boolean => cell.spec.equations.linear && isLight(cell);

/** Improves `cell.trial` in place. `fallback` holds safer values to retreat to, and is overwritten. */
export function solveCell(system: CellSystem, fallback: PrivateArray): Outcome {
  const { b, spec, trial } = system.cell;
  const newton = new Newton(system);
  const values = (): Real[] => Array.from({ length: newton.most }, (_, c) => trial.get(c));
  if (takesOneSolve(system.cell)) {
    for (let c = 0; c < newton.most; c++) trial.set(c, 0);
    newton.step();
    const finite = values()
      .map((value) => b.finite(value))
      .reduce((x, y) => b.and(x, y));
    return { solved: finite, finite };
  }
  const [solved, defined] = [b.variable(0), b.variable(0)];
  if (!isLight(system.cell)) newton.iterate(fallback, solved, defined);
  else {
    // On a fine mesh one step from the guess is enough, and costs a fraction of the guarded iteration.
    const guesses = values();
    newton.step();
    const converged = newton.measure().within(CONVERGED * spec.epsilon);
    solved.set(1);
    b.when(b.not(converged), () => {
      solved.set(b.select(converged, 1, 0));
      guesses.forEach((guess, c) => trial.set(c, b.select(converged, trial.get(c), guess)));
      newton.iterate(fallback, solved, defined);
    });
  }
  return { solved: isSet(b, solved), finite: isSet(b, defined) };
}
