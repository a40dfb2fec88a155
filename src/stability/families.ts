// The families of methods whose parameters can be searched, each as a map from the unit cube.

import { InputError } from '../errors.js';
import type { MarchingMethod } from '../methods/method.js';
import { multistep } from '../methods/multistep.js';
import type { AxisRule } from '../methods/rule.js';
import { twostep } from '../methods/twostep.js';
import { fromRoots } from '../numerics/polynomial.js';

export interface Family {
  /** The first coordinates stand for nodes, and increase. */
  readonly nodeCount: number;
  readonly dimension: number;
  member(point: readonly number[]): MarchingMethod;
}

/** Stability often improves as nodes merge, but accuracy is lost to rounding. */
const NODE_GAP = 0.05;

/** Short numbers, so that a method's name is easy to type and is exactly the method that was measured. */
const rounded = (value: number): number => Number(value.toFixed(4));

function nodesUpTo(last: number, shares: readonly number[]): number[] {
  return shares.map((share, i) => rounded(NODE_GAP * (i + 1) + share * (last - NODE_GAP * shares.length)));
}

function twostepMember(point: readonly number[], quadrature?: 'trapezoid'): MarchingMethod {
  // A stage at 1 would cost an order.
  const c = nodesUpTo(1 - NODE_GAP, point.slice(0, -2));
  // Mesh values depend on q and p only through θ₀ and θ₁. These fill the zero-stable triangle.
  const [across, along] = point.slice(-2).map((share) => 2 * share - 1);
  const [q, p] = [across, along * (1 - across)].map((theta) => [rounded(theta / fromRoots(c, 1))]);
  return twostep({ c, q, p, quadrature });
}

/** The methods that differ from this one only in their free parameters. */
export function familyOf(rule: AxisRule): Family {
  const m = rule.regularStep().targets.length;
  if (rule.name.startsWith('multistep')) {
    const r = Number(/\br=(\d+)/.exec(rule.name)![1]);
    return { nodeCount: m, dimension: m, member: (point) => multistep({ m, r, nodes: nodesUpTo(1, point) }) };
  }
  if (rule.name.startsWith('twostep')) {
    const quadrature = /order=2|trapezoid/.test(rule.name) ? 'trapezoid' : undefined;
    return { nodeCount: m, dimension: m + 2, member: (point) => twostepMember(point, quadrature) };
  }
  throw new InputError(
    'invalid-method',
    `${rule.name} has no parameters to search. Search the nodes of multistep, or c, q and p of twostep.`,
  );
}
