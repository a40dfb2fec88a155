// Chooses the size of teams and tiles, by the cost model.

import { type Counts, MACHINES } from '../../../src/ir/cost-model.js';
import { BARRIER_OPERATIONS } from '../shader/language.js';
import type { Profile } from './profile.js';

/** Lanes that run in step, so that one busy lane costs as much as all. */
const WARP = 32;
/** So many instances fill a 32-byte sector in single precision. */
const LEAST_TOGETHER = 8;
const MOST_FRONTS = 1024;

/**
 * Shapes are chosen for the widest machine, as a narrow one loses little by them. The two bounds of the model are
 * added, so that of two shapes with the same larger bound, the one with more to spare wins.
 */
function penalty({ dispatches, longest, total }: Counts): number {
  const { typical, fast } = MACHINES;
  return dispatches * typical.dispatch + longest * typical.step + total / fast.rate;
}

export const powersOfTwo = (upTo: number): number[] =>
  Array.from({ length: Math.ceil(Math.log2(upTo)) + 1 }, (_, k) => 2 ** k);

/** The first of the best. */
function best<T>(candidates: readonly T[], score: (candidate: T) => number): T {
  const scores = candidates.map(score);
  return candidates[scores.indexOf(Math.min(...scores))];
}

/** Tasks of one length. */
export interface Load {
  readonly profile: Profile;
  readonly tasks: number;
}

export interface Teams extends Counts {
  /** For each load. */
  readonly members: readonly number[];
}

/** For one dispatch. Each load gets the smallest team that keeps it within a common bound, and the best bound is taken. */
export function chooseTeams(loads: readonly Load[], sizes: readonly number[]): Teams {
  const lengths = loads.map(({ profile }) => sizes.map((members) => profile.longest(members)));
  const least = lengths.reduce((most, own) => Math.max(most, Math.min(...own)), 1);
  const most = lengths.reduce((longest, own) => Math.max(longest, own[0]), least);
  const within = (bound: number): Teams => {
    let [longest, total] = [0, 0];
    const members = lengths.map((own, i) => {
      const k = own.findIndex((length) => length <= bound);
      longest = Math.max(longest, own[k]);
      total += loads[i].tasks * sizes[k] * own[k];
      return sizes[k];
    });
    return { members, dispatches: 1, longest, total };
  };
  // Steps of √2, from no teams at all downwards.
  const bounds = powersOfTwo((most / least) ** 2).map((square) => least * Math.sqrt(square));
  return best([most, ...bounds.toReversed()].map(within), penalty);
}

export interface Extent {
  readonly rows: number;
  readonly columns: number;
  readonly instances: number;
}

export interface Tiling {
  readonly rows: number;
  readonly fronts: number;
  readonly instances: number;
  /** For each stage. */
  readonly members: readonly number[];
}

export interface Room {
  /** Invocations in a workgroup. */
  readonly size: number;
  /** The most operations that a tile may give one invocation. */
  readonly longest: number;
}

/**
 * `stages` has the tasks of one cell of one instance, and `apart` the counts of each when a whole front is dispatched.
 * Nothing if that is better than any tile.
 */
export function chooseTiling(
  stages: readonly Load[],
  apart: readonly Counts[],
  { rows, columns, instances }: Extent,
  { size, longest }: Room,
): Tiling | undefined {
  const allFronts = rows + columns - 1;
  const candidates: { tiling?: Tiling; penalty: number }[] = [
    {
      // `apart` is for the widest front, of which the rectangle holds as many as its longer side.
      penalty: apart.reduce(
        (all, own) =>
          all +
          penalty({
            dispatches: allFronts,
            longest: allFronts * own.longest,
            total: Math.max(rows, columns) * own.total,
          }),
        0,
      ),
    },
  ];
  const packs = powersOfTwo(Math.min(instances, size)).filter((count) => count >= Math.min(instances, LEAST_TOGETHER));
  for (const together of packs) {
    for (const tileRows of powersOfTwo(Math.min(rows, size / together))) {
      const bands = Math.ceil(rows / tileRows);
      const tileFronts = bands * Math.ceil(instances / together) * (columns + tileRows - 1);
      const chosen = stages.map(({ profile, tasks }) => {
        const options = powersOfTwo(size).map((members) => {
          const lanes = tasks * tileRows * together * members;
          const length = profile.longest(members);
          const path = Math.ceil(lanes / size) * length + BARRIER_OPERATIONS;
          return { members, path, total: tileFronts * Math.ceil(lanes / WARP) * WARP * length };
        });
        return best(options, ({ path, total }) => penalty({ dispatches: 0, longest: allFronts * path, total }));
      });
      const [path, total] = (['path', 'total'] as const).map((key) => chosen.reduce((all, own) => all + own[key], 0));
      for (const fronts of powersOfTwo(Math.min(MOST_FRONTS, allFronts)).filter((count) => count * path <= longest)) {
        const inTurn = allFronts + (bands - 1) * (fronts - 1);
        candidates.push({
          tiling: { rows: tileRows, fronts, instances: together, members: chosen.map(({ members }) => members) },
          penalty: penalty({ dispatches: Math.ceil(inTurn / fronts), longest: inTurn * path, total }),
        });
      }
    }
  }
  return best(candidates, (candidate) => candidate.penalty).tiling;
}
