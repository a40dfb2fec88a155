// What a family of generated problems is, and the seeded numbers that it draws.

import { seededRandom } from '../../src/numerics/random.js';

/**
 * Each gives a problem; its exact solution, or that of its first unknown; the places or points where the error may peak
 * between those of an even sample; and the decades between which its tolerance lies, with any other options of the solve.
 */
export type Families = Record<
  string,
  () => [
    problem: object,
    exact: (...point: number[]) => number,
    places?: (number | number[])[],
    settings?: { finest?: number; loosest?: number; options?: object },
  ]
>;

let random = seededRandom(0);
export const reseed = (seed: number) => void (random = seededRandom(seed));

/** With four digits, so that the number in the text is the one in the exact solution. */
export const between = (lo: number, hi: number) => Number((lo + (hi - lo) * random()).toPrecision(4));
export const decades = (lo: number, hi: number) => Number((10 ** between(lo, hi)).toPrecision(3));
export const whole = (lo: number, hi: number) => lo + Math.floor((hi - lo + 1) * random());
export const oneOf = <T>(...choices: T[]) => choices[whole(0, choices.length - 1)];

/** Σ z^k/k!², the solution of u = 1 + ∫∫ p(x) q(t) u, where z is the product of their integrals. */
export function goursatSeries(z: number): number {
  let total = 1;
  for (let k = 40; k > 0; k--) total = 1 + (total * z) / (k * k);
  return total;
}
