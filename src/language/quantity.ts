// Numbers given as text, such as "0.5" or "2*pi".

import { EquationError, type InputCode, InputError } from '../errors.js';
import { number } from '../expression/build.js';
import type { Parameters } from '../expression/evaluate.js';
import { lower } from './lower.js';
import { parseExpression } from './parser.js';
import type { Quantity } from './problem.js';

/** A value of any type, for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 60));
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** Runs `read`, and says in any error at a column which text it is in. */
export function within<T>(what: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof EquationError)) throw error;
    throw new EquationError(error.code as InputCode, `In ${what}: ${error.reason}`, error.span);
  }
}

/** A finite number. `what` names the value in messages, as in "the end of t". */
export function readQuantity(value: Quantity, what: string, parameters: Parameters = new Map()): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value === 'string') {
    const values = new Map([...parameters].map(([name, known]) => [name, number(known)]));
    const names = [...values.keys()];
    const expr = within(what, () => lower(parseExpression(value, names, { parameters: names }), { values }));
    if (expr.kind === 'number') return expr.value;
  }
  throw new InputError('invalid-problem', `Expected a finite number for ${what}, but got ${describe(value)}.`);
}

/** Maps the equations, and says in any error at a column which equation of a system it is in. */
export function eachEquation<T, U>(equations: readonly T[], read: (equation: T, row: number) => U): U[] {
  return equations.map((equation, row) =>
    equations.length > 1 ? within(`equation ${row + 1}`, () => read(equation, row)) : read(equation, row),
  );
}
