// Solves a cell's equations by Newton's method, damped where a step makes things worse.
//
// On a fine mesh the cell's own integral is a small perturbation, so a large cell first tries the Jacobian's
// diagonal alone, which needs no elimination, and takes the whole Jacobian once that converges too slowly.

import { costOf } from '../../expression/cost.js';
import { isNumber } from '../../expression/expr.js';
import type { PrivateArray, Variable } from '../../kernel/builder.js';
import type { Bool, Int, Real } from '../../kernel/ir.js';
import type { Cell, CellNode } from './cell.js';
import { eliminate } from './eliminate.js';
import type { CellSystem } from './system.js';

const MOST_ITERATIONS = 60;
/** Up to this many unknowns, elimination costs no more than an evaluation. */
const SMALL_SYSTEM = 4;

/** The contraction above which the diagonal iteration would cost more than about four Newton steps. */
function slowestContraction({ description, mostNodes, unknowns }: Cell): number {
  if (mostNodes * unknowns <= SMALL_SYSTEM) return 0;
  if (description.equations.byUnknown.some((slopes, c) => isNumber(slopes[c], 0))) return 0;
  const evaluation = description.parts.reduce(
    (total, { factored, integrands }) => total + costOf(integrands.outputs) * mostNodes ** (factored ? 1.5 : 2),
    10 * mostNodes,
  );
  const newtonStep = 2 * evaluation + mostNodes ** 2 + (mostNodes * unknowns) ** 3 / 3;
  return Math.min(0.3, description.epsilon ** (evaluation / (4 * newtonStep)));
}

export interface Outcome {
  readonly solved: Bool;
  /** Whether the last values tried gave finite residuals. */
  readonly finite: Bool;
}

/** Improves `cell.trial` in place. `fallback` holds safer values to retreat to, and is overwritten. */
export function solveCell(system: CellSystem, fallback: PrivateArray): Outcome {
  const { cell } = system;
  const { b, description, trial, unknowns } = cell;
  const { epsilon, equations } = description;
  const most = cell.mostNodes * unknowns;
  const size = b.times(cell.nodeCount, unknowns);
  const [residuals, correction] = [b.array(most), b.array(most)];
  const matrix = b.array(most * most);
  const newtonCorrection = (): void => {
    b.loop(size, (i) => correction.set(i, residuals.get(i)));
    system.jacobian(matrix, size);
    eliminate(b, matrix, correction, size);
  };
  const normOf = (value: (index: Int) => Real): Real => b.total(size, (index) => b.abs(value(index)));

  /** Fills `residuals`, and gives each equation's norm and the size of its terms. */
  const measure = (): { norms: Real[]; scales: Real[] } => {
    system.updateIntegrals();
    cell.eachNode((node) =>
      system.at(node, equations.residuals).forEach((value, c) => residuals.set(cell.place(c, node), value)),
    );
    const overNodes = (term: (node: CellNode) => Real): Real =>
      b.total(cell.at[0].targetCount, (row) =>
        b.total(cell.at[1].targetCount, (column) => term(cell.node(row, column))),
      );
    return {
      norms: equations.residuals.map((_, c) => overNodes((node) => b.abs(residuals.get(cell.place(c, node))))),
      scales: equations.residuals.map((_, c) => overNodes((node) => system.scalesAt(node)[c])),
    };
  };

  const contraction = slowestContraction(cell);
  if (equations.linear && most === 1) {
    measure();
    newtonCorrection();
    trial.set(0, b.sub(trial.get(0), correction.get(0)));
    const finite = b.finite(trial.get(0));
    return { solved: finite, finite };
  }

  // Trial values are fallback - step. The flags are 0 or 1, and a norm is negative until it is known.
  const step = b.array(most);
  b.loop(size, (i) => step.set(i, 0));
  const [solved, lastNorm] = [b.variable(0), b.variable(0)];
  /** Whether the step under test is Newton's, and whether the diagonal iteration has been given up. */
  const [damping, demanding] = [b.variable(0), b.variable(0)];
  const diagonal = equations.byUnknown.map((slopes, c) => slopes[c]);
  const [bestNorm, newtonNorm] = [b.variable(-1), b.variable(-1)];
  const isSet = (flag: Variable): Bool => b.less(0.5, flag.get());
  const stopWhere = (condition: Bool): void => {
    solved.set(b.select(condition, 1, solved.get()));
    b.exit(isSet(solved));
  };

  b.loop(MOST_ITERATIONS, () => {
    const { norms, scales } = measure();
    const norm = norms.reduce((x, y) => b.add(x, y));
    const finite = b.finite(norm);
    const within = (share: number, floor = 0): Bool =>
      norms.reduce(
        (all: Bool, own, c) => b.and(all, b.lessOrEqual(own, b.add(b.mul(share, scales[c]), floor))),
        finite,
      );
    lastNorm.set(norm);
    stopWhere(within(2 * epsilon));

    // Rounding inside the equation can be larger than its terms suggest: accept a small residual that stalls.
    const loose = epsilon ** 0.75;
    const before = bestNorm.get();
    const shrank = (factor: number): Bool =>
      b.and(finite, b.or(b.less(before, 0), b.less(norm, b.mul(factor, before))));
    const tinyStep = b.and(
      b.less(0, newtonNorm.get()),
      b.lessOrEqual(newtonNorm.get(), b.mul(loose, b.add(1, normOf(trial.get)))),
    );
    const wasNewton = isSet(damping);
    const inNoise = b.and(wasNewton, b.or(within(loose), b.and(tinyStep, within(epsilon ** 0.25, loose))));
    const nearlySolved = within(16 * epsilon);
    stopWhere(b.and(b.not(shrank(0.5)), b.or(nearlySolved, inNoise)));

    const better = shrank(1);
    const usable = b.variable(0);
    const tryNewton = (): void => {
      newtonCorrection();
      const length = normOf(correction.get);
      // Where a slope is infinite, as that of sqrt(u) at 0, only the diagonal step gets away.
      usable.set(b.select(b.and(b.finite(length), b.less(0, length)), 1, 0));
      newtonNorm.set(b.select(better, b.select(isSet(usable), length, -1), newtonNorm.get()));
    };
    if (contraction === 0) tryNewton();
    else
      b.when(b.or(isSet(demanding), b.not(b.or(shrank(contraction), nearlySolved))), () => {
        tryNewton();
        demanding.set(1);
      });
    const isNewton = isSet(usable);
    b.when(b.not(isNewton), () =>
      cell.eachNode((node) =>
        system.at(node, diagonal).forEach((slope, c) => {
          const place = cell.place(c, node);
          correction.set(place, b.select(isNewton, correction.get(place), b.div(residuals.get(place), slope)));
        }),
      ),
    );

    // A Newton step that made things worse is halved; any other is taken back.
    const frozen = isSet(solved);
    b.loop(size, (i) => {
      const present = trial.get(i);
      const from = b.select(better, present, fallback.get(i));
      const next = b.select(better, correction.get(i), b.select(wasNewton, b.mul(0.5, step.get(i)), 0));
      fallback.set(i, from);
      step.set(i, next);
      trial.set(i, b.select(frozen, present, b.sub(from, next)));
    });
    damping.set(b.select(better, usable.get(), damping.get()));
    const escaping = contraction === 0 ? b.not(isNewton) : b.and(isSet(demanding), b.not(isNewton));
    bestNorm.set(b.select(better, b.select(escaping, -1, norm), b.select(wasNewton, before, -1)));
  });
  // Failed steps can leave values that are not finite, although the equation itself was.
  return { solved: isSet(solved), finite: b.or(b.finite(lastNorm.get()), b.less(0, bestNorm.get())) };
}
