// The kernel that gives the spectral radius at many points, for every backend.
//
// At each point it scales the polynomial in w so that its largest root is near 1. It then finds roots by Laguerre's
// method and divides them out, down to a quadratic. Only the largest root matters, so their order does not.

import { Builder, type Variable } from '../kernel/builder.js';
import type { Bool, Int, Program, Real } from '../kernel/ir.js';

/** All that the compiled code depends on. Coefficients and points are data, so it serves a whole family of methods. */
export interface KernelShape {
  readonly wDegree: number;
  readonly zDegree: number;
  readonly span: number;
  /** Items form rows. In a `grid` each row has its own imaginary part; in a `list`, its own polynomial. */
  readonly rows: 'grid' | 'list';
}

/** The session's settings: the length of a row, and addresses in the heap. */
export const SETTINGS = ['columns', 'reAt', 'imAt', 'radiiAt'] as const;
/** The heap starts with the length of step at which the iteration ends. */
export const TOLERANCE_AT = 0;
/** Each polynomial is a factor for z, and then its coefficients by power of w and of the scaled z. */
export const POLYNOMIALS_AT = 1;
/** What stands for an infinite growth in one step, well within the range of f32. */
export const HUGE = 1e30;

const TINY = 1 / HUGE;
const MOST_ITERATIONS = 100;

type Pair = readonly [re: Real, im: Real];

/** Complex arithmetic that neither overflows nor divides by zero. */
class ComplexBuilder extends Builder {
  plus = (a: Pair, b: Pair): Pair => [this.add(a[0], b[0]), this.add(a[1], b[1])];
  subtract = (a: Pair, b: Pair): Pair => [this.sub(a[0], b[0]), this.sub(a[1], b[1])];
  scale = (a: Pair, factor: Real): Pair => [this.mul(a[0], factor), this.mul(a[1], factor)];
  dot = (a: Pair, b: Pair): Real => this.add(this.mul(a[0], b[0]), this.mul(a[1], b[1]));
  /** Within a factor √2 of the modulus. */
  size = (a: Pair): Real => this.add(this.abs(a[0]), this.abs(a[1]));
  max = (a: Real, b: Real): Real => this.real('max', a, b);
  choose = (condition: Bool, a: Pair, b: Pair): Pair => [this.select(condition, a[0], b[0]), this.select(condition, a[1], b[1])];

  product(a: Pair, b: Pair): Pair {
    return [this.sub(this.mul(a[0], b[0]), this.mul(a[1], b[1])), this.add(this.mul(a[0], b[1]), this.mul(a[1], b[0]))];
  }

  /** At most about HUGE, also for zero. */
  inverse(a: Pair): Pair {
    const re = this.select(this.less(this.size(a), TINY), TINY, a[0]);
    const shrink = this.div(1, this.size([re, a[1]]));
    const unit = this.scale([re, this.sub(0, a[1])], shrink);
    return this.scale(unit, this.div(shrink, this.dot(unit, unit)));
  }

  /** The square root of `a` that makes an acute angle with `toward`, so that their sum does not cancel. */
  rootToward(a: Pair, toward: Pair): Pair {
    const modulus = this.max(this.real('sqrt', this.dot(a, a)), this.max(this.mul(0.5, this.size(a)), TINY));
    const major = this.real('sqrt', this.mul(0.5, this.add(modulus, this.abs(a[0]))));
    const minor = this.div(this.mul(0.5, a[1]), major);
    const root = this.choose(this.less(a[0], 0), [minor, major], [major, minor]);
    return this.scale(root, this.select(this.less(this.dot(root, toward), 0), -1, 1));
  }

  /** Of a positive number. */
  nthRoot(a: Real, n: number): Real {
    if (n === 1) return a;
    return n % 2 === 0 ? this.nthRoot(this.real('sqrt', a), n / 2) : this.real('exp', this.mul(1 / n, this.real('log', a)));
  }

  pairVariable([re, im]: Pair): { get(): Pair; set(value: Pair): void } {
    const parts = [this.variable(re), this.variable(im)];
    return { get: () => [parts[0].get(), parts[1].get()], set: (value) => parts.forEach((part, i) => part.set(value[i])) };
  }
}

/** The coefficients in w at z, divided by a power of z where that is large, and made monic. */
function monicTerms(b: ComplexBuilder, { wDegree, zDegree }: KernelShape, at: Int, point: Pair): Pair[] {
  const z = b.scale(point, b.loadFixed(at));
  const shrink = b.div(1, b.max(1, b.size(z)));
  const unit = b.scale(z, shrink);
  const [units, shrinks]: [Pair[], Real[]] = [[[1, 0]], [1]];
  for (let j = 0; j < zDegree; j++) {
    units.push(b.product(units[j], unit));
    shrinks.push(b.mul(shrinks[j], shrink));
  }
  const powers = units.map((power, j) => b.scale(power, shrinks[zDegree - j]));
  const term = (k: number): Pair =>
    powers.map((power, j) => b.scale(power, b.loadFixed(b.offset(at, 1 + k * (zDegree + 1) + j)))).reduce(b.plus);
  const inverse = b.inverse(term(wDegree));
  return [...Array.from({ length: wDegree }, (_, k) => b.product(term(k), inverse)), [1, 0]];
}

/** p, p′ and p″/2 at x. */
function derivatives(b: ComplexBuilder, terms: readonly Pair[], x: Pair): [Pair, Pair, Pair] {
  let [value, slope, bend]: Pair[] = [terms[terms.length - 1], [0, 0], [0, 0]];
  for (let k = terms.length - 2; k >= 0; k--) {
    bend = b.plus(b.product(bend, x), slope);
    slope = b.plus(b.product(slope, x), value);
    value = b.plus(b.product(value, x), terms[k]);
  }
  return [value, slope, bend];
}

/** The step of Laguerre's method, which points downhill in |p|; no longer than 2. */
function laguerreStep(b: ComplexBuilder, [value, slope, bend]: readonly Pair[], degree: Real): Pair {
  const fewer = b.sub(degree, 1);
  const discriminant = b.subtract(
    b.scale(b.product(slope, slope), b.mul(fewer, fewer)),
    b.scale(b.product(value, bend), b.mul(2, b.mul(degree, fewer))),
  );
  const below = b.plus(slope, b.rootToward(discriminant, slope));
  const above = b.product(b.scale(value, degree), [below[0], b.sub(0, below[1])]);
  return b.scale(above, b.div(1, b.max(b.dot(below, below), b.max(b.mul(0.5, b.size(above)), TINY))));
}

/** Some root of a scaled polynomial. A step that does not lower |p| is cut short, so the iteration cannot cycle. */
function someRoot(b: ComplexBuilder, terms: readonly Pair[], degree: Real): Pair {
  const tolerance = b.loadFixed(TOLERANCE_AT);
  // Off every symmetry. The first step from here is always taken.
  const best = b.pairVariable([0.31, 0.17]);
  const step = b.pairVariable([0, 0]);
  const lowest = b.variable(HUGE);
  b.loop(MOST_ITERATIONS, () => {
    const x = b.subtract(best.get(), step.get());
    const values = derivatives(b, terms, x);
    const height = b.dot(values[0], values[0]);
    const lower = b.less(height, lowest.get());
    const next = b.choose(lower, laguerreStep(b, values, degree), b.scale(step.get(), 0.25));
    best.set(b.choose(lower, x, best.get()));
    lowest.set(b.select(lower, height, lowest.get()));
    step.set(next);
    b.exit(b.less(b.size(next), tolerance));
  });
  return b.subtract(best.get(), step.get());
}

/** Divides out all roots but two, and returns the monic quadratic. `largest` gathers their squared moduli. */
function deflateToQuadratic(b: ComplexBuilder, scaled: readonly Pair[], largest: Variable): readonly Pair[] {
  const divideOut = (terms: readonly Pair[], degree: Real): Pair[] => {
    const root = someRoot(b, terms, degree);
    largest.set(b.max(largest.get(), b.dot(root, root)));
    const quotient = terms.slice(1);
    for (let k = quotient.length - 2; k >= 0; k--) quotient[k] = b.plus(quotient[k], b.product(root, quotient[k + 1]));
    return quotient;
  };
  const degree = scaled.length - 1;
  if (degree <= 3) return degree === 3 ? divideOut(scaled, 3) : scaled;
  // One loop serves all degrees, with zeros for the leading terms, so that the code grows only linearly.
  const terms = scaled.map((term) => b.pairVariable(term));
  const current = (): Pair[] => terms.map((term) => term.get());
  b.loop(degree - 2, (found) => {
    const quotient = divideOut(current(), b.sub(degree, b.toReal(found)));
    terms.forEach((term, k) => term.set(quotient[k] ?? [0, 0]));
  });
  return current();
}

function largestModulus(b: ComplexBuilder, monic: readonly Pair[]): Real {
  const degree = monic.length - 1;
  // The largest root lies between scale / degree and 2 · scale.
  const scale = monic
    .slice(0, degree)
    .map((term, k) => b.nthRoot(b.max(b.size(term), TINY), degree - k))
    .reduce(b.max);
  const shrink = b.div(1, scale);
  const scaled = [...monic];
  for (let k = degree - 1, factor = shrink; k >= 0; k--, factor = b.mul(factor, shrink)) scaled[k] = b.scale(monic[k], factor);
  if (degree === 1) return b.mul(scale, b.real('sqrt', b.dot(scaled[0], scaled[0])));
  const largest = b.variable(0);
  const [constant, linear] = deflateToQuadratic(b, scaled, largest);
  const half = b.scale(linear, 0.5);
  const root = b.plus(half, b.rootToward(b.subtract(b.product(half, half), constant), half));
  return b.mul(scale, b.real('sqrt', b.max(largest.get(), b.dot(root, root))));
}

function buildProgram(shape: KernelShape): Program {
  const b = new ComplexBuilder();
  const [columns, reAt, imAt, radiiAt] = SETTINGS.map((_, i) => b.setting(i));
  const row = b.int('div', b.item, columns);
  const column = b.minus(b.item, b.times(row, columns));
  const isGrid = shape.rows === 'grid';
  const z: Pair = [b.loadFixed(b.offset(reAt, column)), b.loadFixed(b.offset(imAt, isGrid ? row : column))];
  const at = b.offset(POLYNOMIALS_AT, isGrid ? 0 : b.times(row, polynomialLength(shape)));
  const growth = b.real('min', largestModulus(b, monicTerms(b, shape, at, z)), HUGE);
  b.store(b.offset(radiiAt, b.item), shape.span === 1 ? growth : b.nthRoot(b.max(growth, TINY), shape.span));
  return { kernels: [b.finish('spectralRadius', { lanes: true })], settingCount: SETTINGS.length, hostArities: [] };
}

export const polynomialLength = ({ wDegree, zDegree }: KernelShape): number => 1 + (wDegree + 1) * (zDegree + 1);

/** Backends keep compiled code for as long as its program lives. There are only so many shapes. */
const programs = new Map<string, Program>();

export function radiusProgram(shape: KernelShape): Program {
  const key = `${shape.wDegree} ${shape.zDegree} ${shape.span} ${shape.rows}`;
  if (!programs.has(key)) programs.set(key, buildProgram(shape));
  return programs.get(key)!;
}
