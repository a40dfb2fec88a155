import type { Int, IntOperator } from './routine.js';

const FOLD_INT: Readonly<Record<IntOperator, (a: number, b: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => Math.floor(a / b),
  mod: (a, b) => a % b,
  min: Math.min,
  max: Math.max,
};

/** The result, where it needs no operation. */
export function foldInt(operator: IntOperator, a: Int, b: Int): Int | undefined {
  if (typeof a === 'number' && typeof b === 'number') return FOLD_INT[operator](a, b);
  if (operator === 'mul' && (a === 0 || b === 0)) return 0;
  if (operator === 'mod' && b === 1) return 0;
  if (b === (operator === 'add' || operator === 'sub' ? 0 : operator === 'mul' || operator === 'div' ? 1 : NaN))
    return a;
  return a === (operator === 'add' ? 0 : operator === 'mul' ? 1 : NaN) ? b : undefined;
}
