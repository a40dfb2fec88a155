// Reads the limits of an integral and the arguments of an unknown as places on an axis.

import { EquationError, type InputCode, InputError } from '../../errors.js';
import { subtract } from '../../expression/build.js';
import { type Expr, isConstant } from '../../expression/expr.js';
import { TARGET, slackOf } from '../model.js';
import type { Draft } from './draft.js';

/** Refuses an integral or a use of an unknown, at its column. */
export function refuse(code: InputCode, reason: string, at: Expr): never {
  throw 'span' in at && at.span ? new EquationError(code, reason, at.span) : new InputError(code, reason);
}

/** How far `place`, in the user's coordinates, lies before the offset `coordinate`, if that is constant. */
export function lagBehind(draft: Draft, axis: number, coordinate: Expr | number, place: Expr): number | undefined {
  const variable = draft.axes[axis];
  const difference = subtract(coordinate, subtract(place, variable.start));
  if (!isConstant(difference)) return undefined;
  const lag = draft.decisions.settle(difference);
  return Math.abs(lag) <= slackOf(variable) ? 0 : lag;
}

/** From `first` (an offset, 0 or less) or from `memory` before the target, to `lag` before the target. */
export interface Limits {
  readonly axis: number;
  /** -1 if the limits were typed the other way round. */
  readonly sign: number;
  readonly first: number;
  readonly memory: number;
  readonly lag: number;
}

/** The limits, where one at least moves with a target and the other is fixed or moves with it. */
export function readLimits(draft: Draft, integral: Expr): Limits | undefined {
  const [, , from, to] = integral.args;
  for (let axis = 0; axis < draft.axes.length; axis++) {
    const [fromLag, toLag] = [from, to].map((limit) => lagBehind(draft, axis, TARGET[axis], limit));
    if (fromLag !== undefined && toLag !== undefined) {
      const [lag, memory] = [Math.min(fromLag, toLag), Math.max(fromLag, toLag)];
      return { axis, sign: fromLag >= toLag ? 1 : -1, first: -Infinity, memory, lag };
    }
    const lag = toLag ?? fromLag;
    const before = lagBehind(draft, axis, 0, toLag === undefined ? to : from);
    if (lag !== undefined && before !== undefined)
      return { axis, sign: toLag === undefined ? -1 : 1, first: 0 - before, memory: Infinity, lag };
  }
  return undefined;
}

export const isPlain = (limits: Limits | undefined): limits is Limits => limits?.first === 0 && limits.lag === 0;

/** The limits of an integral of the unknown, which must look only backwards. */
export function causalLimits(draft: Draft, integral: Expr): Limits {
  const limits = readLimits(draft, integral);
  const { name, start, end } = draft.axes[limits?.axis ?? draft.axes.length - 1];
  if (!limits && integral.args.slice(2).every(isConstant))
    refuse(
      'fredholm',
      'Both limits of this integral of the unknown are fixed, which makes a Fredholm equation. Only Volterra ' +
        `equations are solved: the upper limit must be a variable, such as ${name}.`,
      integral,
    );
  if (!limits)
    refuse(
      'unsupported-equation',
      `A limit of an integral of the unknown must be a constant, a variable, or a variable minus a constant delay, ` +
        `such as ${name} - 1. Limits that vary in other ways are not supported.`,
      integral,
    );
  if (limits.lag < 0)
    refuse('unsupported-equation', `This integral needs future values, past ${name}. End it at ${name}.`, integral);
  if (limits.first > 0)
    refuse(
      'unsupported-equation',
      start + limits.first >= end
        ? `This integral needs future values, from ${name} onwards. Substitute -${name} for ${name}, so that it looks back.`
        : `The fixed limit ${start + limits.first} lies after the start of the domain of ${name}, ${start}. ` +
            'Start the domain at that limit.',
      integral,
    );
  if (draft.axes.length > 1 && !isPlain(limits))
    refuse(
      'unsupported-equation',
      `Delay and history are supported in one dimension only. Integrate from ${start}, the start of the domain, to ${name}.`,
      integral,
    );
  return limits;
}
