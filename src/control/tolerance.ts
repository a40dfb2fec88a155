// Solves to a tolerance. Each round solves on a mesh and on that mesh halved. Their difference bounds the error
// of the finer solution as long as halving at least halves the error, which needs no smoothness beyond a kink.

import type { AxisRule } from '../discretise/rule.js';
import type { Run } from '../engine/run.js';
import type { Model } from '../model/model.js';
import { AIM, Adaptation, LOST, MOST_NODES, type Round, shapeError } from './adaptation.js';
import type { Controller } from './controller.js';
import { finish, roundingAdvice, singularity } from './verdict.js';

const MOST_ROUNDS = 100;
/** Rounds without gain once the mesh has closed in on a singular point. */
const MOST_STUCK = 2;
/** A round of more operations than this is the last, unless it gained something. */
const LONG_ROUND = 3e10;
/** A solution far below the tolerance is resolved on meshes up to this many times larger, by the number of axes. */
const MOST_FOR_SMALL = [64, 8];
/** Closing in on a jump takes nearly this many rounds, in which the difference does not fall. */
const MOST_FRUITLESS = 24;
/** From this many nodes on, by the number of axes, the solve ends if the tolerance would need several times the most. */
const JUDGED_FROM = [1e4, 1e6];
const HOPELESS = 10;
/** A shorter round says too little about the time of later ones. */
const SECONDS_TO_JUDGE = 2;

const AT_LIMIT = 'The mesh reached its limit. Ask for less, shorten the domain, or use a method of higher order.';
const TOO_SLOW = 'It falls too slowly with the mesh to get there, as under a rough kernel. Ask for less.';

const floorOf = ({ fine }: Round): number => 32 * fine.backend.traits.epsilon;

/** Follows the rounds that miss the tolerance, to tell when more would be in vain. */
class Trend {
  private readonly history: Pick<Round, 'nodes' | 'difference'>[] = [];
  /** The last round that halved the difference, and how many have not since. */
  private best = { nodes: 0, difference: Infinity };
  private fruitless = 0;
  private stuck = 0;

  constructor(
    private readonly model: Model,
    private readonly tol: number,
  ) {}

  add({ nodes, difference, unresolved }: Round): void {
    this.history.push({ nodes, difference });
    if (difference > this.best.difference / 2) this.fruitless++;
    else [this.best, this.fruitless] = [{ nodes, difference }, 0];
    this.stuck = unresolved && unresolved.difference > LOST && this.fruitless > 0 ? this.stuck + 1 : 0;
  }

  /** At the rate at which the difference fell while the mesh last grew fourfold, if it clearly did. */
  get nodesNeeded(): number | undefined {
    const last = this.history.at(-1)!;
    const earlier = this.history.findLast(({ nodes }) => 4 * nodes <= last.nodes) ?? last;
    const rate = Math.log(earlier.difference / last.difference) / Math.log(last.nodes / earlier.nodes);
    return rate > 0.25 ? last.nodes * (last.difference / this.tol) ** (1 / rate) : undefined;
  }

  /** The cause and the remedy, if the latest round should be the last. */
  reasonToStop(round: Round): string | undefined {
    const { difference, nodes, unresolved, fine } = round;
    const { fruitless, model } = this;
    const dimension = model.axes.length - 1;
    if (unresolved && this.stuck >= MOST_STUCK) {
      if (difference > LOST) throw singularity(model, unresolved);
      return 'No mesh can come closer to where the solution is singular. Ask for less.';
    }
    const nearRounding = difference < 1e3 * floorOf(round);
    const grew = nodes > (nearRounding ? 1.5 : shapeError(round) < 1e-3 ? 50 : 2000) * this.best.nodes;
    if (grew && fruitless >= (nearRounding ? 1 : 2))
      return difference > LOST
        ? 'Finer meshes do not agree at all: the equation may be singular somewhere, or amplify rounding errors beyond use. Shorten the domain.'
        : roundingAdvice(fine, difference < 30 * floorOf(round));
    const judged = nodes > JUDGED_FROM[dimension] && shapeError(round) < 1e-2;
    if (fruitless >= MOST_FRUITLESS || (judged && (this.nodesNeeded ?? 0) > HOPELESS * MOST_NODES[dimension]))
      return TOO_SLOW;
    const long = fine.sumPlans.reduce((total, { work }) => total + work, 0) > LONG_ROUND;
    return (long && fruitless > 0) || nodes > 0.9 * MOST_NODES[dimension] ? AT_LIMIT : undefined;
  }
}

export async function* toTolerance(run: Run, model: Model, rules: readonly AxisRule[], tol: number): Controller {
  const adaptation = new Adaptation(run, model, rules, tol);
  const trend = new Trend(model, tol);
  const mostNodes = MOST_NODES[rules.length - 1];
  let firstMet: number | undefined;
  for (let count = 1; ; count++) {
    const started = performance.now();
    const round = yield* adaptation.round();
    const isLast = count >= MOST_ROUNDS;
    if ('failure' in round) {
      const final = yield* adaptation.recoverFrom(round);
      if (final) return final;
      if (isLast || adaptation.nodes > mostNodes) return { ...round, search: 'exhausted' };
      continue;
    }
    const reachable = Math.max(tol, floorOf(round));
    if (round.difference <= reachable) {
      // A solution that is nothing but rounding is never resolved.
      const affordable = round.nodes < MOST_FOR_SMALL[rules.length - 1] * (firstMet ??= round.nodes);
      if (affordable && !isLast && (await adaptation.refineForSmall(round))) continue;
      if (adaptation.refineForPeaks(round.fine, !isLast && round.nodes < mostNodes / 8)) continue;
      return finish(run, model, tol, round, roundingAdvice(round.fine, true));
    }

    trend.add(round);
    const reason = trend.reasonToStop(round);
    if (reason) return finish(run, model, tol, round, reason);
    const seconds = (performance.now() - started) / 1000;
    if (seconds > SECONDS_TO_JUDGE && round.fine.backend.name === 'cpu')
      run.expect(
        (seconds * Math.min(mostNodes, trend.nodesNeeded ?? 20 * round.nodes)) / round.nodes,
        `The error is now about ${round.difference.toExponential(0)}; a tolerance above that would end it here.`,
      );

    yield* adaptation.refine(round, AIM * reachable);
    if (isLast || adaptation.nodes > 2 * mostNodes || adaptation.nodes === round.nodes)
      return finish(run, model, tol, round, AT_LIMIT);
  }
}
