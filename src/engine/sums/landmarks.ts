// Finds where an expression may have a feature too narrow for sampling to hit. Such a feature comes from a function
// at a critical value of its argument, and the argument itself is usually smooth, so a search finds the place.

import { call, negate } from '../../expression/build.js';
import { Evaluator, type Parameters } from '../../expression/evaluate.js';
import { type Expr, callsHost, nodesOf } from '../../expression/expr.js';
import type { Interval } from '../../expression/interval.js';
import { switchOf } from '../../expression/switches.js';
import { seededRandom } from '../../numerics/random.js';

const SAMPLES = 96;
const STARTS = 3;
const SEARCH_ROUNDS = 70;
const MOST_NODES = 24;

export interface Landmark {
  /** The subexpression with the feature. */
  readonly node: Expr;
  readonly point: readonly number[];
}

/** What is least at the node's feature; nothing for a node that has none. */
function objectiveOf(node: Expr): Expr | undefined {
  const [a, b] = node.args;
  if (node.kind === 'power') {
    if (b.kind !== 'number') return negate(call('log', call('abs', node)));
    // A high power peaks where its base is largest.
    return b.value < 0 || !Number.isInteger(b.value)
      ? call('abs', a)
      : b.value > 20
        ? negate(call('abs', a))
        : undefined;
  }
  if (node.kind !== 'call' || node.name === 'sin' || node.name === 'cos') return undefined;
  if (node.name === 'exp') return negate(a);
  return call('abs', switchOf(node)?.argument ?? a);
}

/** Compass search from `start`, all directions in one batch. */
function descend(
  evaluator: Evaluator,
  box: readonly Interval[],
  free: readonly number[],
  start: number[],
  startValue: number,
): number[] {
  let [point, least, reach] = [start, startValue, 0.25];
  for (let round = 0; round < SEARCH_ROUNDS && reach > 1e-10; round++) {
    const trials = free.flatMap((i) => {
      const [lo, hi] = box[i];
      return [-reach, reach].map((share) => point.with(i, Math.min(hi, Math.max(lo, point[i] + share * (hi - lo)))));
    });
    const [values] = evaluator.over(
      trials.length,
      box.map((_, i) => trials.map((trial) => trial[i])),
    );
    const best = values.reduce((found, value, k) => (value < (values[found] ?? least) ? k : found), -1);
    if (best < 0) reach /= 3;
    else [point, least] = [trials[best], values[best]];
  }
  return point;
}

/** Points of the box, one coordinate for each input, for the nodes of `exprs` that `matter`. */
export function findLandmarks(
  exprs: readonly Expr[],
  inputs: readonly Expr[],
  box: readonly Interval[],
  parameters: Parameters,
  matter: (node: Expr) => boolean,
): Landmark[] {
  const random = seededRandom(1);
  const columns = box.map(([lo, hi]) => Float64Array.from({ length: SAMPLES }, () => lo + (hi - lo) * random()));
  const candidates = nodesOf(exprs).flatMap((node) => {
    const objective = matter(node) ? objectiveOf(node) : undefined;
    // The search goes past the diagonal, where a caller's function must not be called.
    return objective && !callsHost(objective) ? [{ node, objective }] : [];
  });
  return candidates.slice(0, MOST_NODES).flatMap(({ node, objective }) => {
    const evaluator = new Evaluator([objective], inputs, parameters);
    const [values] = evaluator.over(SAMPLES, columns);
    const free = [...inputs.keys()].filter((i) => objective.roles & inputs[i].roles);
    const starts = [...values.keys()].filter((k) => !Number.isNaN(values[k])).toSorted((i, j) => values[i] - values[j]);
    return starts.slice(0, STARTS).map((k) => ({
      node,
      point: descend(
        evaluator,
        box,
        free,
        columns.map((column) => column[k]),
        values[k],
      ),
    }));
  });
}
