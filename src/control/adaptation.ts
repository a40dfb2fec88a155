// The meshes of a solve to a tolerance: one round of comparing them, and the ways to refine them.

import type { Field } from '../discretise/field.js';
import { nodeCount } from '../discretise/meshes.js';
import type { AxisRule, Mesh } from '../discretise/rule.js';
import { type Failed, type Solved, failedCell } from '../engine/pass.js';
import type { Run } from '../engine/run.js';
import type { Interval } from '../expression/interval.js';
import type { Model } from '../model/model.js';
import { AxisControl } from './axis-control.js';
import { SOLVED_SHARE, cutModel, meshesBefore } from './before-failure.js';
import { type Comparison, compare } from './compare.js';
import type { Trials } from './controller.js';
import { narrowFeatures } from './features.js';
import { levelPeaks } from './level-peaks.js';
import { missedPeak } from './peaks.js';
import { bisect } from './refine.js';

/** Of the finer mesh, by the number of axes. */
export const MOST_NODES = [4.2e6, 3.5e7];
/** A failure is narrowed down to this share of the way to it, by the number of axes. */
const FAILURE_WIDTH = [1e-7, 1e-3];
/** In two dimensions a failure moves along its curve as the mesh is refined, so it is not followed for long. */
const MOST_FAILURES = [60, 5];
/** A failure is believed if the solution before it is this accurate. */
const RESOLVED = 1e-3;
/** Above this difference, the meshes do not even agree on the shape of the solution. */
export const LOST = 0.1;
/** Refinement aims at this share of the tolerance. */
export const AIM = 0.3;
/** Local errors this many times smaller than the whole still account for it. */
const MOST_AMPLIFICATION = 50;

const largest = (values: Float64Array): number => values.reduce((a, b) => Math.max(a, b), 0);

export interface Round extends Comparison {
  readonly coarse: Field;
  readonly fine: Solved;
  readonly nodes: number;
}

/** The difference as a share of the solution, also where that is small. */
export const shapeError = ({ difference, magnitudes }: Comparison): number =>
  difference / Math.min(1, Math.max(...magnitudes));

export class Adaptation {
  private readonly controls: AxisControl[];
  private readonly rules: readonly AxisRule[];
  private failures = 0;
  private pilot: Field | undefined;
  private lastFailure: readonly Interval[] | undefined;

  constructor(
    private readonly run: Run,
    private readonly model: Model,
    rules: readonly AxisRule[],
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
          tol,
        ),
    );
    this.rules = this.controls.map(({ rule }) => rule);
  }

  get meshes(): Mesh[] {
    return this.controls.map(({ mesh }) => mesh);
  }

  /** Of the next round's finer mesh. */
  get nodes(): number {
    return nodeCount(this.rules, this.meshes) * 2 ** this.rules.length;
  }

  private async *solve(meshes: readonly Mesh[]): Trials<Solved | Failed> {
    const { model, rules, tol, pilot } = this;
    const result = yield { model, rules, meshes, tol, pilot };
    if (!('failure' in result)) this.pilot = result.field;
    return result;
  }

  async *round(): Trials<Round | Failed> {
    const { meshes, nodes } = this;
    const coarse = yield* this.solve(meshes);
    if ('failure' in coarse) return coarse;
    const fine = yield* this.solve(meshes.map((mesh, axis) => bisect(mesh, this.rules[axis])));
    if ('failure' in fine) return fine;
    return {
      ...(await compare(this.run, this.model, this.rules, meshes, coarse.field!, fine.field!)),
      coarse: coarse.field!,
      fine,
      nodes,
    };
  }

  /**
   * Steps too long for a growing solution damp it, so a small seed would stay small on both meshes, and they would
   * agree. So each unknown must also be resolved on its own scale. Says whether that took a finer mesh.
   */
  async refineForSmall({ coarse, fine, magnitudes }: Round): Promise<boolean> {
    const { run, model, rules, meshes, tol, nodes } = this;
    const floors = magnitudes.map((peak) => Math.min(1, (LOST * peak) / tol || 1));
    if (floors.every((floor) => floor === 1)) return false;
    const { difference, local } = await compare(run, model, rules, meshes, coarse, fine.field!, floors);
    if (difference <= tol) return false;
    this.refineLocally(local, AIM * tol, 3, true);
    return this.nodes > nodes;
  }

  private refineLocally(local: readonly Float64Array[], allowed: number, most: number, lost: boolean): void {
    this.controls.forEach((control, axis) =>
      control.refineWhere(
        local[axis].map((error) => error / allowed),
        most,
        lost,
      ),
    );
  }

  /** Refines at the peaks in the unknown that the mesh stepped over, and says so; or warns of any peak that is left. */
  refineForPeaks({ axisPlans, field }: Solved, affordable: boolean): boolean {
    const { model, controls, nodes } = this;
    const missed = levelPeaks(model, this.meshes, field!).filter((peak) => missedPeak(model, [peak], axisPlans));
    if (affordable) controls.forEach((control, axis) => control.follow(missed.filter((peak) => peak.axis === axis)));
    if (this.nodes > nodes) return true;
    const warning = missedPeak(model, [...missed, ...controls.flatMap(({ unfollowed }) => unfollowed)], axisPlans);
    if (warning) this.run.warn(`${warning} Shorten the domain, or give steps.`);
    return false;
  }

  /** Whether the solution that runs into a failure is accurate. If not, the failure may be the mesh's own doing. */
  private async *isResolvedBefore(failed: Failed): Trials<boolean> {
    const { rules, run } = this;
    const meshes = meshesBefore(failed, SOLVED_SHARE);
    if (!meshes) return true;
    const model = cutModel(this.model, meshes);
    const coarse = yield { model, rules, meshes };
    const fine = yield { model, rules, meshes: meshes.map((mesh, axis) => bisect(mesh, rules[axis])) };
    return (
      !('failure' in coarse || 'failure' in fine) &&
      (await compare(run, model, rules, meshes, coarse.field!, fine.field!)).difference < RESOLVED
    );
  }

  /** Refines the mesh, or gives the failure as final. */
  async *recoverFrom(failed: Failed): Trials<Failed | undefined> {
    const { controls, lastFailure, model } = this;
    const dimension = controls.length - 1;
    const width = FAILURE_WIDTH[dimension];
    const cell = (this.lastFailure = failedCell(failed));
    const shortest = model.axes.map(({ start, end }, axis) => width * Math.max(cell[axis][1], width * (end - start)));
    const shortened = controls.map((control, axis) => control.refineAt(cell[axis], shortest[axis]));
    const narrowed = !shortened.includes(true) || ++this.failures > MOST_FAILURES[dimension];
    if (narrowed && (yield* this.isResolvedBefore(failed))) return { ...failed, search: 'confirmed' };
    // A failure that has moved well on is one of many, as in a stiff equation.
    const movedOn = !lastFailure || cell.every(([from], axis) => from > 1.02 * lastFailure[axis][1]);
    const affordable = this.nodes < MOST_NODES[dimension] / (narrowed ? 16 : 64);
    if (affordable && (narrowed || movedOn)) controls.forEach((control) => control.refineEverywhere(2));
    return affordable || !narrowed ? undefined : { ...failed, search: 'exhausted' };
  }

  /** Each axis's share of the difference, from one more solve with the first axis alone halved. */
  private async *shares({ coarse, fine, difference }: Round): Trials<number[]> {
    const { run, model, rules, meshes } = this;
    const middle = meshes.length === 2 ? yield* this.solve([bisect(meshes[0], rules[0]), meshes[1]]) : undefined;
    if (!middle || 'failure' in middle) return meshes.map(() => difference);
    const shares = [
      await compare(run, model, rules, meshes, coarse, middle.field!),
      await compare(run, model, rules, meshes, middle.field!, fine.field!),
    ];
    return shares.map((share) => share.difference);
  }

  async *refine(round: Round, aim: number): Trials<void> {
    const { controls } = this;
    const { difference, local } = round;
    const worst = Math.max(...local.map(largest));
    // Far from convergence the order says little, so grow in small strides; and never far past the limit.
    const room = (MOST_NODES[controls.length - 1] / this.nodes) ** (1 / controls.length);
    const most = Math.min(difference > 1e-2 ? 3 : 8, Math.max(1.01, room));
    if (worst * MOST_AMPLIFICATION >= difference)
      return this.refineLocally(local, aim * Math.min(1, worst / difference), most, shapeError(round) > LOST);
    // The solution is resolved, so the error is in the quadrature of the kernel.
    const shares = yield* this.shares(round);
    controls.forEach((control, axis) =>
      control.refineEverywhere(Math.min(most, 4, control.factorFor(shares[axis] / aim))),
    );
  }
}
