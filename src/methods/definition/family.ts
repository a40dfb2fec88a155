// A family of methods whose free parameters can be searched, as a map from the unit cube.

/** Stability often improves as nodes merge, but accuracy is lost to rounding. */
export const NODE_GAP = 0.05;

/** Short numbers, so that a method's name is easy to type and is exactly the method that was measured. */
export const rounded = (value: number): number => Number(value.toFixed(4));

/** Increasing nodes up to `last`, from increasing shares. */
export function nodesUpTo(last: number, shares: readonly number[]): number[] {
  return shares.map((share, i) => rounded(NODE_GAP * (i + 1) + share * (last - NODE_GAP * shares.length)));
}
