// What the user is told when a solve to a tolerance ends.

import type { Solved } from '../engine/pass.js';
import type { Run } from '../engine/run.js';
import { SolveError } from '../errors.js';
import type { Model } from '../model/model.js';
import type { Comparison } from './compare.js';
import type { Estimated } from './controller.js';

const digits = (value: number): string => value.toExponential(1);

export function finish(
  run: Run,
  model: Model,
  tol: number,
  round: Comparison & { readonly fine: Solved },
  shortfall?: string,
): Estimated {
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

export function roundingAdvice({ backend }: Solved, floor: boolean): string {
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

/** The meshes have closed in on a point, and still disagree beyond it. */
export function singularity(model: Model, { axis, offset }: NonNullable<Comparison['unresolved']>): SolveError {
  const { name, start } = model.axes[axis];
  return new SolveError(
    'not-finite',
    `The equation is singular at ${name} = ${Number((start + (offset < 1e-200 ? 0 : offset)).toPrecision(8))}, and its solution is undefined from there on. Check the equation there, or end the domain before it.`,
    model.axes.map((other, i) => (i === axis ? start + offset : other.start)),
  );
}
