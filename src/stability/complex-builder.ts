// Complex arithmetic and short loops for routines.

import { Builder } from '../ir/builder.js';
import type { Bool, Int, Real } from '../ir/routine.js';

export type Pair = readonly [re: Real, im: Real];

export interface Cell<Value> {
  get(): Value;
  set(value: Value): void;
}

export interface PairList {
  get(index: Int): Pair;
  set(index: Int, value: Pair): void;
}

/** Stands in for zero as a divisor. Its reciprocal is well within the range of f32. */
export const TINY = 1e-30;
const ROOT_DIGITS = 7;

/**
 * With `unrolled`, the loops of `each` are written out and their lists stay in registers, which suits a CPU.
 * Otherwise they stay loops: shader compilers take minutes over a few hundred operations on pairs of f32.
 */
export class ComplexBuilder extends Builder {
  constructor(private readonly unrolled: boolean) {
    super();
  }

  /** A short loop, whose count is a number if those of the loops around it are. */
  each(count: Int, body: (index: Int) => void): void {
    if (!this.unrolled) return this.loop(count, body);
    for (let index = 0; index < (count as number); index++) body(index);
  }

  /** A real that changes only in loops of `each`. */
  cell(value: Real): Cell<Real> {
    return this.unrolled ? { get: () => value, set: (next) => (value = next) } : this.variable(value);
  }

  /** A list that changes only in loops of `each`. */
  pairList(length: number): PairList {
    if (this.unrolled) {
      const pairs: Pair[] = [];
      return { get: (index) => pairs[index as number], set: (index, value) => (pairs[index as number] = value) };
    }
    const parts = [this.array(length), this.array(length)];
    return {
      get: (index) => [parts[0].get(index), parts[1].get(index)],
      set: (index, value) => parts.forEach((part, i) => part.set(index, value[i])),
    };
  }

  pairOf(re: Cell<Real>, im: Cell<Real>): Cell<Pair> {
    return { get: () => [re.get(), im.get()], set: (value) => [re, im].forEach((part, i) => part.set(value[i])) };
  }

  plus(a: Pair, b: Pair): Pair {
    return [this.add(a[0], b[0]), this.add(a[1], b[1])];
  }

  subtract(a: Pair, b: Pair): Pair {
    return [this.sub(a[0], b[0]), this.sub(a[1], b[1])];
  }

  scale(a: Pair, factor: Real): Pair {
    return [this.mul(a[0], factor), this.mul(a[1], factor)];
  }

  product(a: Pair, b: Pair): Pair {
    return [this.sub(this.mul(a[0], b[0]), this.mul(a[1], b[1])), this.add(this.mul(a[0], b[1]), this.mul(a[1], b[0]))];
  }

  conjugate(a: Pair): Pair {
    return [a[0], this.sub(0, a[1])];
  }

  dot(a: Pair, b: Pair): Real {
    return this.add(this.mul(a[0], b[0]), this.mul(a[1], b[1]));
  }

  /** From 1 to √2 times the modulus, without a square that could leave the range. */
  size(a: Pair): Real {
    return this.add(this.abs(a[0]), this.abs(a[1]));
  }

  max(...values: Real[]): Real {
    return values.reduce((a, b) => this.real('max', a, b));
  }

  choose(condition: Bool, a: Pair, b: Pair): Pair {
    return [this.select(condition, a[0], b[0]), this.select(condition, a[1], b[1])];
  }

  /** No larger than about 1 / TINY, also for zero. */
  inverse(a: Pair): Pair {
    const size = this.size(a);
    const shrink = this.div(1, this.max(size, TINY));
    const unit = this.choose(this.less(size, TINY), [1, 0], this.scale(this.conjugate(a), shrink));
    return this.scale(unit, this.div(shrink, this.dot(unit, unit)));
  }

  /** The square root of `a` that makes an acute angle with `toward`, so that their sum does not cancel. */
  rootToward(a: Pair, toward: Pair): Pair {
    const [across, up] = [this.abs(a[0]), this.abs(a[1])];
    // The parts themselves serve where their squares underflow.
    const modulus = this.max(this.real('sqrt', this.dot(a, a)), across, up, TINY);
    const major = this.real('sqrt', this.mul(0.5, this.add(modulus, across)));
    const minor = this.div(a[1], this.add(major, major));
    const root = this.choose(this.less(a[0], 0), [minor, major], [major, minor]);
    return this.choose(this.less(this.dot(root, toward), 0), this.subtract([0, 0], root), root);
  }

  /** The nth root of a positive number to within a factor of 2, from the first binary digits of 1/n. */
  roughRoot(a: Real, n: Int): Real {
    const [root, result, place] = [this.cell(a), this.cell(1), this.cell(1)];
    this.each(ROOT_DIGITS + 1, () => {
      const digit = this.int('mod', this.int('div', this.wholeOf(place.get()), n), 2);
      const factor =
        typeof digit === 'number'
          ? digit
            ? root.get()
            : 1
          : this.select(this.less(this.toReal(digit), 1), 1, root.get());
      result.set(this.mul(result.get(), factor));
      root.set(this.real('sqrt', root.get()));
      place.set(this.add(place.get(), place.get()));
    });
    return result.get();
  }

  private wholeOf(a: Real): Int {
    return typeof a === 'number' ? a : this.toInt(a);
  }
}
