// Finds the powers of (target - source) in a kernel, however they are typed.

import { ONE, add, call, multiply, power, rebuild, rewriter } from '../../expression/build.js';
import { type Expr, isConstant, isNumber, nodesOf } from '../../expression/expr.js';
import { checkGrowth } from '../../expression/growth.js';
import { typedSwitchOf } from '../../expression/switches.js';
import { type Zero, exactQuotient, vanishesAt, withoutZero } from '../../expression/zeros.js';
import type { DraftIntegral } from '../draft/draft-model.js';
import type { Draft } from '../draft/draft.js';
import { refuse } from '../draft/limits.js';
import { GAP, type Range, SOURCE, TARGET, lengthOf, powerOf } from '../model.js';
import { splitLogarithm } from './logarithm.js';

const MAX_POWERS = 64;
const MAX_EXPANDED_POWER = 8;
/** Meshes are graded for a logarithm as for this power. */
const LOG_LIKE_POWER = -1 / 16;

/** Σ gap^power · rest, by power. */
type Expansion = Map<number, Expr>;

const diagonal = (axis: number): Zero => ({ variable: SOURCE[axis], point: TARGET[axis] });
const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < 1e-13;

/** Adds a term. Powers that differ by a whole number share the lowest of them. */
function addTerm(expansion: Expansion, gap: Expr, exponent: number, rest: Expr): void {
  const own = isWhole(exponent) ? Math.round(exponent) + 0 : exponent;
  const other = [...expansion.keys()].find((known) => isWhole(known - own)) ?? own;
  const lowest = Math.min(own, other);
  const raised = (term: Expr | number, from: number): Expr => multiply(term, power(gap, Math.round(from - lowest)));
  const total = add(raised(expansion.get(other) ?? 0, other), raised(rest, own));
  expansion.delete(other);
  expansion.set(lowest, total);
  checkGrowth(expansion.size, MAX_POWERS, 'different singular powers');
}

function times(a: Expansion, b: Expansion, gap: Expr): Expansion {
  const result: Expansion = new Map();
  for (const [p, left] of a) for (const [q, right] of b) addTerm(result, gap, p + q, multiply(left, right));
  return result;
}

/** The source lies before the target, which settles abs(t - s), sign(t - s), min(t, s) and max(t, s). */
function withoutDiagonalKinks(kernel: Expr, axis: number): Expr {
  const zero = diagonal(axis);
  return rewriter((expr, rewrite) => {
    if (!(expr.roles & SOURCE[axis].roles)) return expr;
    const inner = rebuild(expr, expr.args.map(rewrite));
    const switched = typedSwitchOf(inner);
    const slope = switched && vanishesAt(switched.argument, zero) ? exactQuotient(switched.argument, zero) : undefined;
    if (!switched || !slope) return inner;
    if (inner.args.length > 1) return isConstant(slope) ? call('select', slope, switched.above, switched.below) : inner;
    // abs and sign are homogeneous, of degree 1 and 0, so a positive factor moves out of them.
    return multiply(switched.kind === 'kink' ? GAP[axis] : 1, rebuild(inner, [slope]));
  })(kernel);
}

class Expander {
  /** Whether some power could not be taken out as a factor, as in exp(-sqrt(t - s)). */
  rough = false;
  private readonly done = new Map<string, Expansion | undefined>();
  private readonly zero: Zero;
  private readonly gap: Expr;
  private readonly scale: number;

  constructor(
    private readonly draft: Draft,
    axis: number,
    private readonly integral: Expr,
  ) {
    this.zero = diagonal(axis);
    this.gap = GAP[axis];
    this.scale = Math.min(1, lengthOf(draft.axes[axis]));
  }

  /** The kernel's smooth parts, each with the singular factor that it carries. */
  parts(kernel: Expr): [{ power: number; logarithmic?: boolean }, Expr][] {
    const [plain, ofLog] = splitLogarithm(kernel, this.zero, this.scale) ?? this.refuseLogarithm();
    const parts = this.powers(plain).map(([exponent, smooth]): [{ power: number }, Expr] => [
      { power: exponent },
      smooth,
    ]);
    if (isNumber(ofLog, 0)) return parts;
    const [[exponent, smooth], ...others] = this.powers(ofLog);
    if (exponent !== 0 || others.length > 0) this.refuseLogarithm();
    return [...parts, [{ power: LOG_LIKE_POWER, logarithmic: true }, smooth]];
  }

  private refuseLogarithm(): never {
    return refuse(
      'unsupported-equation',
      'A logarithmic singularity, like log(t - s), is supported only as a factor of something smooth: not squared, ' +
        'inside another function or beside a singular power.',
      this.integral,
    );
  }

  /** The kernel by its powers, each of them 0 or fractional and above -1. */
  private powers(kernel: Expr): [number, Expr][] {
    return [...(this.expand(kernel) ?? [[0, kernel] as const])].map(([exponent, rest]) => {
      if (exponent <= -1) {
        // A zero of the rest may cancel the pole, as in sin(t - s)/(t - s).
        const { order, quotient } = this.rough
          ? { order: 0, quotient: rest }
          : withoutZero(rest, this.zero, this.scale);
        if (exponent + order <= -1) this.refusePole(exponent + order);
        [exponent, rest] = [exponent + order, quotient];
      }
      return Number.isInteger(exponent) ? [0, multiply(rest, power(this.gap, exponent))] : [exponent, rest];
    });
  }

  private refusePole(exponent: number): never {
    return refuse(
      this.rough ? 'unsupported-equation' : 'not-integrable',
      `The kernel has a factor like (t - s)^${+exponent.toPrecision(12)}, a singularity that is not integrable. ` +
        'The exponent must be above -1.',
      this.integral,
    );
  }

  /** Undefined for an expression that is smooth on the diagonal. */
  private expand(expr: Expr): Expansion | undefined {
    if (!(expr.roles & this.zero.variable.roles)) return undefined;
    if (!this.done.has(expr.key)) this.done.set(expr.key, this.expandNode(expr));
    return this.done.get(expr.key);
  }

  private expandNode(expr: Expr): Expansion | undefined {
    // The quotient that `withoutZero` leaves is smooth, whatever its form.
    if (expr.kind === 'call' && expr.name === 'select' && !isConstant(expr.args[0])) return undefined;
    const parts = expr.args.map((arg) => this.expand(arg));
    if (expr.kind === 'power' && !parts[1]) return this.expandPower(expr, parts[0]);
    if (parts.every((part) => !part)) return undefined;
    const expansions = parts.map((part, i): Expansion => part ?? new Map([[0, expr.args[i]]]));
    if (expr.kind === 'product') return expansions.reduce((a, b) => times(a, b, this.gap), new Map([[0, ONE]]));
    if (expr.kind !== 'sum') return this.leave();
    const total: Expansion = new Map();
    for (const [exponent, rest] of expansions.flatMap((part) => [...part])) addTerm(total, this.gap, exponent, rest);
    return total;
  }

  private leave(): undefined {
    this.rough = true;
    return undefined;
  }

  private expandPower(expr: Expr, inner: Expansion | undefined): Expansion | undefined {
    const [base, typed] = expr.args;
    const isPolynomial = typed.kind === 'number' && Number.isInteger(typed.value) && typed.value > 0;
    if (!inner && (isPolynomial || !vanishesAt(base, this.zero))) return undefined;
    if (!isConstant(typed))
      refuse(
        'unsupported-equation',
        'The exponent of a singular factor like (t - s)^p must be constant.',
        this.integral,
      );
    const exponent = this.draft.decisions.settle(typed);
    if (!inner) {
      const { order, quotient } = withoutZero(base, this.zero, this.scale);
      return new Map([[order * exponent, power(quotient, exponent)]]);
    }
    if (inner.size > 1 && isPolynomial && exponent <= MAX_EXPANDED_POWER)
      return Array<Expansion>(exponent)
        .fill(inner)
        .reduce((a, b) => times(a, b, this.gap));
    if (inner.size > 1) this.leave();
    const lowest = Math.min(...inner.keys());
    const rest = add(...[...inner].map(([p, term]) => multiply(term, power(this.gap, p - lowest))));
    const { order, quotient } =
      inner.size > 1 ? { order: 0, quotient: rest } : withoutZero(rest, this.zero, this.scale);
    return new Map([[(lowest + order) * exponent, power(quotient, exponent)]]);
  }
}

/** Refuses a kernel such as 1/sqrt((x - z)^2 + (t - s)^2), which is singular at the target alone. */
function checkCorner(draft: Draft, smooth: Expr, integral: Expr): void {
  for (const expr of nodesOf([smooth])) {
    const [base, exponent] = expr.args;
    const isLog = expr.kind === 'call' && expr.name === 'log';
    if (!isLog && !(expr.kind === 'power' && isConstant(exponent))) continue;
    if (exponent?.kind === 'number' && exponent.value > 0) continue;
    if (!vanishesAt(base, diagonal(0), diagonal(1)) || [0, 1].some((axis) => vanishesAt(base, diagonal(axis))))
      continue;
    if (isLog || draft.decisions.settle(exponent) < 0)
      refuse(
        'unsupported-equation',
        'The kernel is singular where both variables reach their upper limits. Only singular factors in one ' +
          'variable each, like (x - z)^-0.5*(t - s)^-0.5, are supported.',
        integral,
      );
  }
}

/** An integral as a sum of integrals, each with one power on each axis. */
export function splitSingular(draft: Draft, kernel: Expr, ranges: readonly Range[], integral: Expr): DraftIntegral[] {
  let parts: DraftIntegral[] = [{ smooth: kernel, ranges }];
  for (const [axis, range] of ranges.entries()) {
    if (range.kind !== 'interval' || range.lag > 0 || !(kernel.roles & SOURCE[axis].roles)) continue;
    const expander = new Expander(draft, axis, integral);
    parts = parts.flatMap((part) =>
      expander
        .parts(withoutDiagonalKinks(part.smooth, axis))
        .map(([factor, smooth]) => ({ smooth, ranges: part.ranges.with(axis, { ...range, ...factor }) })),
    );
    if (expander.rough)
      draft.warnings.add(
        `The kernel is not a sum of powers times smooth functions where its variable reaches ${draft.axes[axis].name}, ` +
          'so the solution converges at a reduced order.',
      );
  }
  for (const [axis, range] of ranges.entries())
    // With a kernel such as 1/sqrt(t^2 - s^2), the integral does not tend to 0 at the start, and only its limit counts.
    if (
      range.kind === 'interval' &&
      parts.some((part) => powerOf(part.ranges[axis]) < 0 && !draft.isBoundedAtStart(part.smooth, axis))
    )
      draft.openStart[axis] = true;
  if (ranges.length === 2) for (const { smooth } of parts) checkCorner(draft, smooth, integral);
  return parts;
}
