// Integrals without the unknown, as functions that the host evaluates by quadrature.

import { InputError, SolveError } from '../errors.js';
import {
  ZERO,
  add,
  call,
  external,
  integerPower,
  multiply,
  product,
  rewriter,
  substitute,
  subtract,
  sum,
  symbol,
} from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { Evaluator } from '../expression/evaluate.js';
import {
  type Expr,
  type ExternalFunction,
  Role,
  contains,
  factorsOf,
  hasFiniteNumbers,
  isNumber,
  nodesOf,
} from '../expression/expr.js';
import { kinksOf } from '../expression/kinks.js';
import { jumpArguments } from '../expression/switches.js';
import { withExactZeros } from '../expression/zeros.js';
import { type Estimate, integrateFromZero } from '../numerics/adaptive.js';
import { ChebyshevCache } from '../numerics/chebyshev-cache.js';

/** The distance from a limit. Integrating in it keeps t - s exact, however close s comes to t. */
const DISTANCE = symbol('%d');

interface Definition {
  readonly name: string;
  readonly integrand: Expr;
  readonly variable: Expr;
  readonly from: Expr;
  readonly to: Expr;
  /** For each coordinate, increasing offsets from 0 to its length, between which the integral may well be smooth. */
  readonly pieces: ReadonlyMap<string, readonly number[]>;
}

const isInfinite = (limit: Expr): boolean => limit.kind === 'number' && !Number.isFinite(limit.value);

/** Joins the exponentials of a product, of which one might overflow where another has underflowed. */
const withJoinedExponentials = (integrand: Expr): Expr =>
  rewriter((expr, rewrite) => {
    if (expr.kind !== 'product') return undefined;
    const exponents: Expr[] = [];
    const others = expr.args.map(rewrite).filter((factor) => {
      const [base, times] = integerPower(factor);
      const isExponential = base.kind === 'call' && base.name === 'exp';
      if (isExponential) exponents.push(multiply(times, base.args[0]));
      return !isExponential;
    });
    return product([...others, call('exp', sum(exponents))]);
  })(integrand);

/** The integral over `length` from one limit, in one direction. */
type Side = (length: number, args: readonly number[]) => Estimate;

function side(
  { integrand, variable, from, to }: Definition,
  limit: Expr,
  direction: number,
  inputs: readonly Expr[],
): Side {
  const zeros = [limit, from, to].filter((point) => !isInfinite(point)).map((point) => ({ variable, point }));
  const shifted = withJoinedExponentials(
    substitute(withExactZeros(integrand, zeros), [[variable, add(limit, multiply(direction, DISTANCE))]]),
  );
  const values = new Evaluator([shifted], [DISTANCE, ...inputs]);
  const kinks = kinksOf([shifted], DISTANCE, Infinity).map(({ argument, slope, levels }) => ({
    line: new Evaluator([argument, slope], [DISTANCE, ...inputs]),
    levels,
  }));
  return (length, args) => {
    const splits = kinks.flatMap(({ line, levels }) => {
      const [[atLimit], [slope]] = line.over(1, [0, ...args]);
      return Array.from(levels, (level) => (level - atLimit) / slope);
    });
    return integrateFromZero((points) => values.over(points.length, [points, ...args])[0], length, splits);
  };
}

class KnownIntegral implements ExternalFunction {
  readonly name: string;
  readonly isIntegral = true;
  /** The symbols that it depends on, parameters last. */
  readonly inputs: readonly Expr[];
  readonly nesting: number;
  private readonly limits: Evaluator[];
  private readonly sides = new Map<string, Side>();
  private readonly slopes: ExternalFunction[] = [];
  private readonly pieces: readonly number[] | undefined;
  private cached?: { readonly args: readonly number[]; readonly cache: ChebyshevCache };

  constructor(private readonly definition: Definition) {
    const { name, integrand, variable, from, to, pieces } = definition;
    const nodes = nodesOf([integrand, from, to]);
    const symbols = nodes.filter((expr) => expr.kind === 'symbol' && expr.key !== variable.key);
    const coordinates = symbols.filter((expr) => expr.roles !== Role.parameter);
    this.name = name;
    this.nesting = 1 + nodes.reduce((most, expr) => Math.max(most, nestingOf(expr)), 0);
    this.inputs = [...coordinates, ...symbols.filter((expr) => expr.roles === Role.parameter)];
    this.limits = [from, to].map((limit) => new Evaluator([limit], this.inputs));
    this.pieces = coordinates.length === 1 ? pieces.get(coordinates[0].key) : undefined;
  }

  readonly evaluate = (...args: number[]): number => {
    if (!this.pieces) return this.integrate(args).value;
    if (!this.cached?.args.every((value, i) => i === 0 || value === args[i]))
      this.cached = { args, cache: new ChebyshevCache((x) => this.integrate(args.with(0, x)), this.pieces) };
    return this.cached.cache.at(args[0]);
  };

  /** By Leibniz's rule. */
  derivative(argument: number): ExternalFunction {
    const slope = (): Expr => slopeOf(this.definition, this.inputs[argument], true);
    return (this.slopes[argument] ??= asExternal(`the derivative of ${this.name}`, slope(), this.inputs));
  }

  private integrate(args: readonly number[]): Estimate {
    const { from, to } = this.definition;
    const [a, b] = this.limits.map((limit) => limit.at(...args));
    if (a === b || Number.isNaN(b - a)) return { value: a === b ? 0 : NaN, magnitude: 0, converged: true };
    const direction = Math.sign(b - a);
    let starts: [Expr, number][] = [
      [from, direction],
      [to, -direction],
    ];
    if (!Number.isFinite(a) && !Number.isFinite(b))
      starts = [
        [ZERO, 1],
        [ZERO, -1],
      ];
    else starts = starts.filter((_, i) => Number.isFinite(i === 0 ? a : b));
    const halves = starts.map(([limit, towards]) => {
      const key = limit.key + towards;
      const integrateSide = this.sides.get(key) ?? side(this.definition, limit, towards, this.inputs);
      this.sides.set(key, integrateSide);
      return integrateSide(Math.abs(b - a) / 2, args);
    });
    const total = (field: 'value' | 'magnitude'): number => halves.reduce((all, half) => all + half[field], 0);
    // A half that holds only a sliver beyond a kink is all rounding, and does not count.
    if (halves.some(({ converged, magnitude }) => !converged && !(magnitude < 1e-14 * total('magnitude'))))
      throw new SolveError(
        'divergent',
        `The integral ${this.name} diverges from ${a} to ${b}, or converges too slowly to be computed. ` +
          'Its integrand must decay towards an infinite limit, and may be weakly singular only at a limit.',
      );
    return { value: direction * total('value'), magnitude: total('magnitude'), converged: true };
  }
}

export function nestingOf(expr: Expr): number {
  return expr.kind === 'external' && expr.external instanceof KnownIntegral ? expr.external.nesting : 0;
}

function asExternal(name: string, expr: Expr, inputs: readonly Expr[]): ExternalFunction {
  const evaluator = new Evaluator([expr], inputs);
  const slopes: ExternalFunction[] = [];
  return {
    name,
    isIntegral: true,
    evaluate: (...args) => evaluator.at(...args),
    derivative: (i) => (slopes[i] ??= asExternal(name, derivative(expr, inputs[i]), inputs)),
  };
}

function slopeOf(definition: Definition, input: Expr, mayShift: boolean): Expr {
  const { integrand, variable, from, to } = definition;
  const [lower, upper] = [from, to].map((limit) => {
    const speed = derivative(limit, input);
    return isNumber(speed, 0) ? ZERO : multiply(speed, substitute(integrand, [[variable, limit]]));
  });
  const isMovingJump = (expr: Expr): boolean =>
    jumpArguments(expr).some((arg) => contains(arg, input) && contains(arg, variable));
  const jumps = nodesOf([integrand]).some(isMovingJump);
  if (jumps && (!mayShift || isInfinite(to)))
    throw new InputError(
      'unsupported-equation',
      `The equation needs the derivative of ${definition.name}, whose integrand jumps at a moving point. Put that point in the limits.`,
    );
  if (mayShift && (jumps || !nodesOf([upper]).every(hasFiniteNumbers))) {
    // The integrand's singularity or jump moves with the limit: measure from that limit, so that it stays put.
    const shifted = substitute(integrand, [[variable, subtract(to, variable)]]);
    const length = isInfinite(from) ? multiply(-1, from) : subtract(to, from);
    return slopeOf({ ...definition, integrand: shifted, from: ZERO, to: length }, input, false);
  }
  return sum([subtract(upper, lower), knownValue({ ...definition, integrand: derivative(integrand, input) })]);
}

export function knownValue(definition: Definition): Expr {
  const { integrand, variable, from, to } = definition;
  if (isNumber(integrand, 0)) return ZERO;
  const varying = factorsOf(integrand).filter((factor) => contains(factor, variable));
  const fixed = product(factorsOf(integrand).filter((factor) => !varying.includes(factor)));
  if (varying.length === 0 && !isInfinite(from) && !isInfinite(to)) return multiply(fixed, subtract(to, from));
  const known = new KnownIntegral({ ...definition, integrand: product(varying) });
  return multiply(fixed, external(known, known.inputs));
}
