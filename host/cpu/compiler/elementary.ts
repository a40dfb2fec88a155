// Elementary functions of two lanes, written in line. A lane's result never depends on the other lane.
// Arguments are evaluated many times, so they must be locals or constants.

import { CIRCLE_TABLE, EXP_TABLE, TABLE_ENTRIES } from '../layout.js';
import type { FunctionWriter } from './function-writer.js';
import { call, f64x2, get, i32, v128, V128, type Address, type Code } from './instructions.js';
import type { ModuleWriter } from './module-writer.js';
import { ANGLE_STEP, LN2 } from './tables.js';

const { abs, add, div, less, lessOrEqual, max, min, mul, sub } = f64x2;

/** Adding this rounds to a whole number, and leaves that number in the low bits. */
const ROUNDER = 1.5 * 2 ** 52;
const SMALLEST_NORMAL = 2.2250738585072014e-308;
/** Below this the products in the reduction of an angle are exact. */
const LARGEST_ANGLE = 1e5;
/** Beyond this the exponent would magnify the error of the logarithm past an ulp. */
const LARGEST_EXPONENT = 64;

/** log((1 + s)/(1 - s)) = 2s + s³·P(s²) for |s| < 0.1716: the minimax coefficients of fdlibm. */
const LOG_SERIES = [
  0.6666666666666735, 0.3999999999940942, 0.2857142874366239, 0.22222198432149784, 0.1818357216161805,
  0.15313837699209373, 0.14798198605116586,
];

/** 1/3!, 1/5!, ... 1/19! */
const SINH_SERIES = [6, 120, 5040, 362880, 39916800, 6227020800, 1307674368e3, 355687428096e3, 121645100408832e3].map(
  (factorial) => 1 / factorial,
);

export class Elementary {
  constructor(
    private readonly module: ModuleWriter,
    private readonly out: FunctionWriter,
  ) {}

  private number(value: number): Code {
    return this.module.constant(value);
  }

  private keep(value: Code): Code {
    return this.out.vector(value);
  }

  private polynomial(x: Code, coefficients: readonly number[]): Code {
    return coefficients.map((value) => this.number(value)).reduceRight((rest, next) => add(mul(rest, x), next));
  }

  /** Keeps 26 significant bits, so that the product of two such numbers is exact. */
  private upperHalf(x: Code): Code {
    return this.keep(v128.and(x, this.module.bits(0xfffffffff8000000n)));
  }

  private withSignOf(x: Code, magnitude: Code): Code {
    return v128.or(magnitude, v128.and(x, this.number(-0)));
  }

  private tableEntry(table: number, shift: number, rounded: Code, lane: number): Address {
    const index = i32.and(v128.lowWord(rounded, lane), i32.constant(TABLE_ENTRIES - 1));
    return { pointer: i32.shiftLeft(index, i32.constant(shift)), offset: table };
  }

  /** Calls the scalar function of that name for each lane. */
  byLane(name: string, args: readonly Code[]): Code {
    const index = this.module.import('math', name, args.length);
    const lane = (k: number): Code =>
      call(
        index,
        args.map((arg) => f64x2.lane(arg, k)),
      );
    return f64x2.withSecond(f64x2.splat(lane(0)), lane(1));
  }

  /** `fast` in the lanes where `usual` holds, and the scalar function in the others. */
  private guarded(usual: Code, fast: Code, name: string, args: readonly Code[]): Code {
    const result = this.out.local(V128, fast);
    this.out.when(i32.sub(v128.signs(usual), i32.constant(3)), () =>
      this.out.set(result, v128.select(get(result), this.byLane(name, args), usual)),
    );
    return get(result);
  }

  /** factor · exp(x + tail), for a power of two `factor` and a tiny `tail`. */
  exp(x: Code, factor = 1, tail?: Code): Code {
    const clamped = this.keep(min(max(x, this.number(-1000)), this.number(1000)));
    const rounded = this.keep(add(mul(clamped, this.number(TABLE_ENTRIES / Math.LN2)), this.number(ROUNDER)));
    const steps = this.keep(sub(rounded, this.number(ROUNDER)));
    const reduced = LN2.reduce((rest: Code, part) => sub(rest, mul(steps, this.number(part / TABLE_ENTRIES))), clamped);
    const r = this.keep(tail ? add(reduced, tail) : reduced);
    const first = v128.loadFirst(this.tableEntry(EXP_TABLE, 3, rounded, 0));
    const entries = v128.loadLane(this.tableEntry(EXP_TABLE, 3, rounded, 1), first, 1);
    // The result is formed 2^512 nearer to 1, so that the last product overflows or underflows as it should.
    const shift = this.keep(v128.and(less(clamped, this.number(0)), this.module.bits(1024n << 52n)));
    const power = this.keep(v128.addBits(entries, v128.addBits(v128.shiftLeft(rounded, 43), shift)));
    const expm1 = add(r, mul(mul(r, r), this.polynomial(r, [1 / 2, 1 / 6, 1 / 24])));
    return mul(add(power, mul(power, expm1)), v128.subBits(this.number(factor * 2 ** 512), shift));
  }

  /** x = 2^exponent · (1 + fraction) with √½ ≤ 1 + fraction < √2, for a positive normal x. */
  private decompose(x: Code): { exponent: Code; fraction: Code } {
    const rootHalf = 0x3fe6a09e667f3bcdn;
    const moved = this.keep(v128.addBits(x, this.module.bits((1023n << 52n) - rootHalf)));
    const biased = v128.or(v128.shiftRight(moved, 52), this.number(2 ** 52));
    const mantissa = v128.addBits(v128.and(moved, this.module.bits((1n << 52n) - 1n)), this.module.bits(rootHalf));
    return {
      exponent: this.keep(sub(biased, this.number(2 ** 52 + 1023))),
      fraction: this.keep(sub(mantissa, this.number(1))),
    };
  }

  private positiveNormal(x: Code): Code {
    return v128.and(lessOrEqual(this.number(SMALLEST_NORMAL), x), less(x, this.number(Infinity)));
  }

  /** log((1 + s)/(1 - s))/s - 2, as two interleaved polynomials for a shorter chain of dependence. */
  private logSeries(s: Code): Code {
    const square = this.keep(mul(s, s));
    const fourth = this.keep(mul(square, square));
    const half = (parity: number): Code =>
      this.polynomial(
        fourth,
        LOG_SERIES.filter((_, k) => k % 2 === parity),
      );
    return add(mul(square, half(0)), mul(fourth, half(1)));
  }

  log(x: Code): Code {
    const { exponent, fraction } = this.decompose(x);
    const s = this.keep(div(fraction, add(fraction, this.number(2))));
    const halfSquare = this.keep(mul(mul(fraction, fraction), this.number(0.5)));
    const small = add(mul(s, add(halfSquare, this.logSeries(s))), mul(exponent, this.number(LN2[1])));
    const value = add(mul(exponent, this.number(LN2[0])), sub(fraction, sub(halfSquare, small)));
    return this.guarded(this.positiveNormal(x), value, 'log', [x]);
  }

  /** log x as high + low, to about 1e-18, where high has 26 bits. */
  private preciseLog(x: Code): { high: Code; low: Code } {
    const { exponent, fraction } = this.decompose(x);
    const inverse = this.keep(div(this.number(1), add(fraction, this.number(2))));
    const sHigh = this.upperHalf(mul(fraction, inverse));
    const twice = this.keep(add(sHigh, sHigh));
    const fractionHigh = this.upperHalf(fraction);
    const residual = sub(sub(sub(fraction, twice), mul(sHigh, fractionHigh)), mul(sHigh, sub(fraction, fractionHigh)));
    const sLow = this.keep(mul(residual, inverse));
    const s = this.keep(add(sHigh, sLow));
    const whole = this.keep(mul(exponent, this.number(LN2[0])));
    const rest = this.keep(add(mul(s, this.logSeries(s)), add(add(sLow, sLow), mul(exponent, this.number(LN2[1])))));
    const high = this.upperHalf(add(add(whole, twice), rest));
    return { high, low: add(add(sub(whole, high), twice), rest) };
  }

  pow(x: Code, y: Code): Code {
    const { high, low } = this.preciseLog(x);
    const yHigh = this.upperHalf(y);
    const value = this.exp(mul(yHigh, high), 1, add(mul(sub(y, yHigh), high), mul(y, low)));
    const usual = v128.and(this.positiveNormal(x), lessOrEqual(abs(y), this.number(LARGEST_EXPONENT)));
    return this.guarded(usual, value, 'pow', [x, y]);
  }

  /** Reduces the angle once, and returns a way to write its sine or cosine. */
  circular(x: Code): (name: 'sin' | 'cos') => Code {
    const rounded = this.keep(add(mul(x, this.number(TABLE_ENTRIES / (2 * Math.PI))), this.number(ROUNDER)));
    const steps = this.keep(sub(rounded, this.number(ROUNDER)));
    const r = this.keep(ANGLE_STEP.reduce((rest: Code, part) => sub(rest, mul(steps, this.number(part))), x));
    const [first, second] = [0, 1].map((lane) => this.keep(v128.load(this.tableEntry(CIRCLE_TABLE, 4, rounded, lane))));
    const sin = this.keep(v128.shuffle(first, second, 0, 2));
    const cos = this.keep(v128.shuffle(first, second, 1, 3));
    const square = this.keep(mul(r, r));
    const sinR = this.keep(add(r, mul(mul(r, square), this.polynomial(square, [-1 / 6, 1 / 120]))));
    const cosRLessOne = this.keep(mul(square, this.polynomial(square, [-1 / 2, 1 / 24, -1 / 720])));
    const values = {
      sin: add(sin, add(mul(sin, cosRLessOne), mul(cos, sinR))),
      cos: add(cos, sub(mul(cos, cosRLessOne), mul(sin, sinR))),
    };
    return (name) => this.guarded(less(abs(x), this.number(LARGEST_ANGLE)), values[name], name, [x]);
  }

  private hyperbolic(x: Code): { sinh: Code; cosh: Code } {
    const size = this.keep(abs(x));
    const growing = this.keep(this.exp(size, 0.5));
    const decaying = this.keep(div(this.number(0.25), growing));
    const square = this.keep(mul(x, x));
    const series = add(size, mul(mul(size, square), this.polynomial(square, SINH_SERIES)));
    const sinh = v128.select(series, sub(growing, decaying), less(size, this.number(1)));
    return { sinh: this.withSignOf(x, sinh), cosh: add(growing, decaying) };
  }

  sinh(x: Code): Code {
    return this.hyperbolic(x).sinh;
  }

  cosh(x: Code): Code {
    return this.hyperbolic(x).cosh;
  }

  tanh(x: Code): Code {
    const { sinh, cosh } = this.hyperbolic(this.keep(min(max(x, this.number(-20)), this.number(20))));
    return div(sinh, cosh);
  }

  sign(x: Code): Code {
    return v128.select(this.withSignOf(x, this.number(1)), x, less(this.number(0), abs(x)));
  }
}
