// Solves to a tolerance. Each round solves on a mesh and on that mesh halved. Their difference bounds the error
// of the finer solution as long as halving at least halves the error, which needs no smoothness beyond a kink.

import type { Model } from '../../equation/model.js';
import type { Interval } from '../../expression/interval.js';
import type { AxisRule, Mesh } from '../../methods/rule.js';
import { failedCell } from '../diagnose.js';
import type { Field } from '../field.js';
import { nodeCount } from '../meshes.js';
import { type Failed, type Solved, solvePass } from '../pass.js';
import type { Run } from '../run.js';
import { AxisControl } from './axis-control.js';
import { SOLVED_SHARE, cutModel, meshesBefore } from './before-failure.js';
import { type Comparison, compare } from './compare.js';
import { narrowFeatures } from './features.js';
import { bisect } from './refine.js';

export interface Estimated extends Solved {
  readonly errorEstimate: number | null;
}

/** Of the finer mesh, by the number of axes. */
const MOST_NODES = [4.2e6, 3.5e7];
const MOST_ROUNDS = 100;
/** A round of more operations than this is the last, unless it gained something. */
const LONG_ROUND = 3e10;
/** A failure is narrowed down to this share of each axis, by the number of axes. */
const FAILURE_WIDTH = [1e-7, 1e-3];
/** In two dimensions a failure moves along its curve as the mesh is refined, so it is not followed for long. */
const MOST_FAILURES = [60, 5];
/** A failure is believed if the solution before it is this accurate. */
const RESOLVED = 1e-3;
/** Refinement aims at this share of the tolerance. */
const AIM = 0.3;
/** Local errors this many times smaller than the whole still account for it. */
const MOST_AMPLIFICATION = 50;

const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);
const digits = (value: number): string => value.toExponential(1);

interface Round extends Comparison {
  readonly coarse: Field;
  readonly fine: Solved;
  readonly nodes: number;
}

class Adaptation {
  private readonly controls: AxisControl[];
  private failures = 0;
  private pilot: Field | undefined;
  private lastFailure: readonly Interval[] | undefined;

  constructor(
    private readonly run: Run,
    private readonly model: Model,
    private readonly rules: readonly AxisRule[],
    private readonly tol: number,
  ) {
    const features = narrowFeatures(model);
    this.controls = rules.map(
      (rule, axis) =>
        new AxisControl(
          model,
          axis,
          rule,
          features.filter((feature) => feature.axis === axis),
        ),
    );
  }

  get meshes(): Mesh[] {
    return this.controls.map(({ mesh }) => mesh);
  }

  /** Of the next round's finer mesh. */
  get nodes(): number {
    return nodeCount(this.rules, this.meshes) * 2 ** this.rules.length;
  }

  private async solve(meshes: readonly Mesh[]): Promise<Solved | Failed> {
    const { model, rules, tol, pilot } = this;
    const result = await solvePass(this.run, { model, rules, meshes, tol, pilot });
    if (!('failure' in result)) this.pilot = result.field;
    return result;
  }

  async round(): Promise<Round | Failed> {
    const { meshes, nodes } = this;
    const coarse = await this.solve(meshes);
    if ('failure' in coarse) return coarse;
    const fine = await this.solve(meshes.map((mesh, axis) => bisect(mesh, this.rules[axis])));
    if ('failure' in fine) return fine;
    return {
      ...compare(this.model, this.rules, meshes, coarse.field!, fine.field!),
      coarse: coarse.field!,
      fine,
      nodes,
    };
  }

  /** Whether the solution that runs into a failure is accurate. If not, the failure may be the mesh's own doing. */
  private async isResolvedBefore(failed: Failed): Promise<boolean> {
    const { rules, run } = this;
    const meshes = meshesBefore(failed, SOLVED_SHARE);
    if (!meshes) return true;
    const model = cutModel(this.model, meshes);
    const coarse = await solvePass(run, { model, rules, meshes });
    const fine = await solvePass(run, { model, rules, meshes: meshes.map((mesh, axis) => bisect(mesh, rules[axis])) });
    return (
      !('failure' in coarse || 'failure' in fine) &&
      compare(model, rules, meshes, coarse.field!, fine.field!).difference < RESOLVED
    );
  }

  /** Whether there is a finer mesh to try. */
  async recoverFrom(failed: Failed): Promise<boolean> {
    const { controls, lastFailure, model } = this;
    const dimension = controls.length - 1;
    const cell = (this.lastFailure = failedCell(failed));
    const shortest = model.axes.map(({ start, end }) => FAILURE_WIDTH[dimension] * (end - start));
    const shortened = controls.map((control, axis) => control.refineAt(cell[axis], shortest[axis]));
    const narrowed = !shortened.includes(true) || ++this.failures > MOST_FAILURES[dimension];
    if (narrowed && (await this.isResolvedBefore(failed))) return false;
    // A failure that has moved well on is one of many, as in a stiff equation.
    const movedOn = !lastFailure || cell.every(([from], axis) => from > 1.02 * lastFailure[axis][1]);
    const affordable = this.nodes < MOST_NODES[dimension] / 64;
    if (affordable && (narrowed || movedOn)) controls.forEach((control) => control.refineEverywhere(2));
    return affordable || !narrowed;
  }

  /** Each axis's share of the difference, from one more solve with the first axis alone halved. */
  private async shares({ coarse, fine, difference }: Round): Promise<number[]> {
    const { model, rules, meshes } = this;
    const middle = meshes.length === 2 ? await this.solve([bisect(meshes[0], rules[0]), meshes[1]]) : undefined;
    if (!middle || 'failure' in middle) return meshes.map(() => difference);
    const shares = [
      compare(model, rules, meshes, coarse, middle.field!),
      compare(model, rules, meshes, middle.field!, fine.field!),
    ];
    return shares.map((share) => share.difference);
  }

  async refine(round: Round, aim: number): Promise<void> {
    const { controls } = this;
    const { difference, local } = round;
    const worst = Math.max(...local.map(largest));
    // Far from convergence the order says little, so grow in small strides; and never far past the limit.
    const room = (MOST_NODES[controls.length - 1] / this.nodes) ** (1 / controls.length);
    const most = Math.min(difference > 1e-2 ? 3 : 8, Math.max(1.01, room));
    if (worst * MOST_AMPLIFICATION >= difference) {
      const allowed = aim * Math.min(1, worst / difference);
      controls.forEach((control, axis) =>
        control.refineWhere(
          local[axis].map((error) => error / allowed),
          most,
        ),
      );
      return;
    }
    // The solution is resolved, so the error is in the quadrature of the kernel.
    const shares = await this.shares(round);
    controls.forEach((control, axis) =>
      control.refineEverywhere(Math.min(most, 4, control.factorFor(shares[axis] / aim))),
    );
  }
}

function finish(run: Run, model: Model, tol: number, round: Round, shortfall?: string): Estimated {
  const { difference, unresolved, fine } = round;
  const errorEstimate = Math.max(difference, 32 * fine.backend.traits.epsilon);
  if (errorEstimate > tol)
    run.warn(`The tolerance ${digits(tol)} was not reached; the error is about ${digits(errorEstimate)}. ${shortfall}`);
  if (unresolved && unresolved.difference > tol) {
    const { name, start } = model.axes[unresolved.axis];
    run.warn(
      `The solution jumps, or is singular, at ${name} = ${Number((start + unresolved.offset).toPrecision(10))}. ` +
        `The tolerance does not hold within about 1e-12 of there, where the error reaches ${digits(unresolved.difference)}.`,
    );
  }
  return { ...fine, errorEstimate };
}

function roundingAdvice({ backend }: Solved, floor: boolean): string {
  const remedy =
    backend.name === 'cpu'
      ? 'Ask for less'
      : backend.precision === 'single'
        ? 'Ask for less, or use double precision'
        : 'Ask for less, or use the CPU backend';
  const cause = floor
    ? `That is the limit of ${backend.precision} precision on the ${backend.name.toUpperCase()}`
    : 'Finer meshes do not reduce it: rounding errors are amplified by the conditioning of the equation';
  return `${cause}. ${remedy}${floor ? '' : ', or shorten the domain'}.`;
}

export async function solveToTolerance(
  run: Run,
  model: Model,
  rules: readonly AxisRule[],
  tol: number,
): Promise<Estimated | Failed> {
  const adaptation = new Adaptation(run, model, rules, tol);
  const mostNodes = MOST_NODES[rules.length - 1];
  let best: Round | undefined;
  let fruitless = 0;
  for (let count = 1; ; count++) {
    const round = await adaptation.round();
    if ('failure' in round) {
      if (!(await adaptation.recoverFrom(round)) || count >= MOST_ROUNDS || adaptation.nodes > mostNodes) return round;
      continue;
    }
    const floor = 32 * round.fine.backend.traits.epsilon;
    if (round.difference <= Math.max(tol, floor))
      return finish(run, model, tol, round, roundingAdvice(round.fine, true));

    if (!best || !(round.difference > best.difference / 2)) [best, fruitless] = [round, 0];
    else fruitless++;
    const nearRounding = round.difference < 1e3 * floor;
    const grew = round.nodes > (nearRounding ? 1.5 : round.difference < 1e-3 ? 8 : 2000) * best.nodes;
    const long = round.fine.sums.reduce((total, { work }) => total + work, 0) > LONG_ROUND;
    if (grew && fruitless >= (nearRounding ? 1 : 2))
      return finish(run, model, tol, round, roundingAdvice(round.fine, round.difference < 30 * floor));

    await adaptation.refine(round, AIM * Math.max(tol, floor));
    if (
      (long && fruitless > 0) ||
      count >= MOST_ROUNDS ||
      adaptation.nodes > 2 * mostNodes ||
      round.nodes > 0.9 * mostNodes ||
      adaptation.nodes === round.nodes
    )
      return finish(
        run,
        model,
        tol,
        round,
        'The mesh reached its limit. Ask for less, shorten the domain, or use a method of higher order.',
      );
  }
}
