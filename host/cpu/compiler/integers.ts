// Integers in two lanes. What is known of them while compiling decides how memory is accessed.

import type { IntOperator } from '../../../src/ir/routine.js';
import type { FunctionWriter } from './function-writer.js';
import { i32, type Code } from './instructions.js';

/** variable + offset. The offset is kept apart so that it can become part of a memory instruction. */
export interface Scalar {
  readonly variable?: Code;
  readonly offset: number;
}

/** The second lane is either first + stride, where 0 means uniform, or a value of its own. */
export type Integer =
  | { readonly first: Scalar; readonly stride: number }
  | { readonly first: Scalar; readonly stride?: undefined; readonly second: Scalar };

export const known = (offset: number): Integer => ({ first: { offset }, stride: 0 });
export const uniform = (variable: Code): Integer => ({ first: { variable, offset: 0 }, stride: 0 });

export function knownValue({ first, stride }: Integer): number | undefined {
  return stride === 0 && !first.variable ? first.offset : undefined;
}

export function codeOf({ variable, offset }: Scalar): Code {
  if (!variable) return i32.constant(offset);
  return offset === 0 ? variable : i32.add(variable, i32.constant(offset));
}

export class Integers {
  /**
   * Inside lanes, 1 if the second lane has work, and 0 in an odd tail. There `second` repeats the first
   * lane, so an address made from it is always valid.
   */
  paired: Code | undefined;

  constructor(private readonly out: FunctionWriter) {}

  keep(value: Code, offset = 0): Scalar {
    return { variable: this.out.int(value), offset };
  }

  second(value: Integer): Scalar {
    if (value.stride === undefined) return value.second;
    if (value.stride === 0) return value.first;
    const step = i32.mul(this.paired!, i32.constant(value.stride));
    const { variable, offset } = value.first;
    return this.keep(variable ? i32.add(variable, step) : step, offset);
  }

  apply(operator: IntOperator, a: Integer, b: Integer): Integer {
    const first = this.scalar(operator, a.first, b.first);
    const stride = strideOf(operator, a, b);
    if (stride !== undefined) return { first, stride };
    return { first, second: this.scalar(operator, this.second(a), this.second(b)) };
  }

  private scalar(operator: IntOperator, a: Scalar, b: Scalar): Scalar {
    switch (operator) {
      case 'add':
      case 'sub': {
        const offset = (operator === 'add' ? a.offset + b.offset : a.offset - b.offset) | 0;
        if (!b.variable) return { variable: a.variable, offset };
        if (!a.variable && operator === 'add') return { variable: b.variable, offset };
        return this.keep(i32[operator](a.variable ?? i32.constant(0), b.variable), offset);
      }
      case 'mul': {
        if (a.variable && b.variable) return this.keep(i32.mul(codeOf(a), codeOf(b)));
        const offset = Math.imul(a.offset, b.offset);
        const [{ variable }, factor] = a.variable ? [a, b] : [b, a];
        return variable ? this.keep(i32.mul(variable, codeOf(factor)), offset) : { offset };
      }
      case 'div':
      case 'mod':
        // A division moved out of a loop with no iterations may be by zero, which must not trap.
        return this.keep(i32[operator](codeOf(a), i32.or(codeOf(b), i32.isZero(codeOf(b)))));
      case 'min':
      case 'max':
        return this.keep(i32[operator](codeOf(a), codeOf(b)));
    }
  }
}

function strideOf(operator: IntOperator, a: Integer, b: Integer): number | undefined {
  if (a.stride === undefined || b.stride === undefined) return undefined;
  if (a.stride === 0 && b.stride === 0) return 0;
  if (operator === 'add') return (a.stride + b.stride) | 0;
  if (operator === 'sub') return (a.stride - b.stride) | 0;
  const factor = operator === 'mul' ? (knownValue(a) ?? knownValue(b)) : undefined;
  return factor === undefined ? undefined : Math.imul(factor, a.stride + b.stride);
}
