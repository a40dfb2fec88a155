// The small language in which the engine is written once, and which each backend compiles:
// to WGSL for the GPU, to WebAssembly SIMD for the CPU.
//
// A routine is run for a range of items, in any order and at the same time. It reads and writes two heaps,
// one of reals and one of 32-bit integers (read only), both addressed by element.
//
// A backend may run neighbouring iterations together as lanes: the items of a routine marked `lanes`, and the
// iterations of `spread` and `sum`. Only a `sum` may lie inside another of these. Lanes share their control flow, so
// the bounds of a loop must be the same in all of them, and `when` and `exit` may treat a lane as its neighbour requires.
//
// A routine says what is independent, and no more. The GPU backend gives the iterations of a long `sum` or of an
// independent `loop` to a team of invocations, and itself places the barriers and the memory that they share.

import type { UnaryFunction } from '../expression/expr.js';

/** A named value. Ids are unique within a routine, and a value is visible in the block that defines it. */
export interface Register<Type extends 'int' | 'real' | 'bool' = 'int' | 'real' | 'bool'> {
  readonly type: Type;
  readonly id: number;
}

export type Int = Register<'int'> | number;
export type Real = Register<'real'> | number;
export type Bool = Register<'bool'>;

/** `div` and `mod` are used on operands that are not negative. */
export type IntOperator = 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'min' | 'max';

/**
 * `roundoff(a, b)` is (a + b) - fl(a + b); it appears only for backends whose traits ask for compensation.
 * `min` and `max` may give either operand if one is NaN. A function outside its domain gives a value that is not
 * `finite`, and so does arithmetic on such a value where IEEE arithmetic would.
 */
export type RealOperator =
  'add' | 'sub' | 'mul' | 'div' | 'min' | 'max' | 'pow' | 'hyp0f1' | 'roundoff' | 'neg' | 'sqrt' | UnaryFunction;

export type Operation =
  | { readonly op: 'int'; readonly operator: IntOperator; readonly args: readonly [Int, Int] }
  | { readonly op: 'real'; readonly operator: RealOperator; readonly args: readonly Real[] }
  /** Either may come out true or false if an operand is not finite. */
  | { readonly op: 'less' | 'lessOrEqual'; readonly args: readonly [Real, Real] }
  | { readonly op: 'finite'; readonly args: readonly [Real] }
  | { readonly op: 'and' | 'or'; readonly args: readonly [Bool, Bool] }
  | { readonly op: 'not'; readonly args: readonly [Bool] }
  | { readonly op: 'select'; readonly args: readonly [Bool, Real, Real] }
  | { readonly op: 'toReal'; readonly args: readonly [Int] }
  /** Rounds towards zero. Beyond 2^24, or if not finite, it gives any integer, without a trap. */
  | { readonly op: 'toInt'; readonly args: readonly [Real] }
  /** One of the session's integer settings, the same for all items. */
  | { readonly op: 'setting'; readonly index: number; readonly args: readonly [] }
  /** `fixed`: nothing changes the value while the routine runs. */
  | { readonly op: 'loadInt' | 'loadReal'; readonly args: readonly [Int]; readonly fixed?: boolean }
  | { readonly op: 'loadPrivate'; readonly array: number; readonly args: readonly [Int] }
  /** The present value of a variable. */
  | { readonly op: 'read'; readonly variable: number; readonly args: readonly [] }
  /** Calls one of the session's host functions; only for backends whose traits allow it. */
  | { readonly op: 'host'; readonly index: number; readonly args: readonly Real[] };

export type Statement =
  | { readonly kind: 'let'; readonly result: Register; readonly operation: Operation }
  /** Declares a real variable. One declared outside a `spread` or `sum` is not assigned inside it. */
  | { readonly kind: 'variable'; readonly variable: number; readonly value: Real }
  | { readonly kind: 'assign'; readonly variable: number; readonly value: Real }
  | { readonly kind: 'storeReal'; readonly address: Int; readonly value: Real }
  | { readonly kind: 'storePrivate'; readonly array: number; readonly index: Int; readonly value: Real }
  /** In order, for from ≤ index < to. */
  | {
      readonly kind: 'loop';
      /**
       * Then any order would do: no iteration touches what another stores, nor exits, and variables from outside are
       * only added to. That holds too for the loads just before a last, inner loop that is also independent.
       */
      readonly independent?: boolean;
      /** For a loop around a `spread`: its independent iterations are dealt to this many equal parts of the `width`. */
      readonly ways?: number;
      readonly index: Register<'int'>;
      readonly from: Int;
      readonly to: Int;
      readonly body: Block;
    }
  /**
   * Independent iterations for from ≤ index < to, shared among the routine's `width` invocations of an item. The code
   * around it is repeated by each of them, so a routine with a `spread` stores to the heap only inside one.
   */
  | {
      readonly kind: 'spread';
      /** The `ways` of the loop around it, or 1. */
      readonly ways: number;
      readonly index: Register<'int'>;
      readonly from: Int;
      readonly to: Int;
      readonly body: Block;
    }
  /** results[k] = Σ terms[k] for 0 ≤ index < count, in any order. The body defines the terms and stores nothing. */
  | {
      readonly kind: 'sum';
      readonly index: Register<'int'>;
      readonly count: Int;
      readonly body: Block;
      readonly terms: readonly Real[];
      readonly results: readonly Register<'real'>[];
    }
  /** Runs the body if the condition holds in any lane; the body must do no harm in the others. */
  | { readonly kind: 'when'; readonly condition: Bool; readonly body: Block }
  /** Leaves the innermost `loop` if the condition holds in every lane; going on must do no harm. */
  | { readonly kind: 'exit'; readonly condition: Bool };

export type Block = readonly Statement[];

export interface Routine {
  /** Letters and digits; ours, never the user's text. */
  readonly name: string;
  readonly item: Register<'int'>;
  /** The dispatch's argument: in a march, the anti-diagonal row + column. */
  readonly front: Register<'int'>;
  /** Whether neighbouring items may run as lanes. */
  readonly lanes: boolean;
  /** How many invocations share an item's `spread` loops, where invocations are plentiful. */
  readonly width: number;
  /** Lengths of the arrays of reals that are private to an invocation or lane. They start undefined. */
  readonly privateArrays: readonly number[];
  readonly body: Block;
}

/** Immutable, so that a backend can keep its compiled code for as long as the program object lives. */
export interface Program {
  readonly routines: readonly Routine[];
  readonly settingCount: number;
  /** The number of arguments of each host function. */
  readonly hostArities: readonly number[];
}
