// Replaces the unknowns and integrals of an equation by the symbols of the model.

import {
  ONE,
  ZERO,
  add,
  call,
  multiply,
  product,
  rebuild,
  rewriter,
  substitute,
  subtract,
  sum,
} from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { type Expr, Role, contains, factorsOf, isConstant, nodesOf } from '../expression/expr.js';
import { type Draft, HERE, SOURCE_ROLES, TARGET_ROLES, checkGrowth, isHere, lengthOf, slackOf } from './draft.js';
import { resolveKnown } from './known.js';
import { type Limits, causalLimits, isPlain, lagBehind, readLimits, refuse } from './limits.js';
import { type Range, SOURCE, TARGET, sourceValue, targetValue } from './model.js';
import { splitSingular } from './singular.js';

const MAX_TERMS = 1000;

type Apply = Extract<Expr, { kind: 'apply' }>;

interface Located {
  readonly index: number;
  readonly lag: number;
}

/** By unknown, where given: the history in TARGET, and the start value. */
export interface Past {
  readonly history: readonly (Expr | undefined)[];
  readonly initial: readonly (Expr | undefined)[];
}

const holdsUnknown = (expr: Expr): boolean =>
  (expr.roles & Role.unresolved) !== 0 && nodesOf([expr]).some((inner) => inner.kind === 'apply');

export const FROM_START: Range = { kind: 'interval', lag: 0, memory: Infinity, power: 0 };

export class Reducer {
  /** For each unknown whose derivative appears: the derivative's index, and the unknown as its integral. */
  readonly derivatives = new Map<number, { readonly index: number; readonly integrated: Expr }>();

  constructor(
    private readonly draft: Draft,
    private readonly past: Past,
    /** The index of the unknown that holds another's values at the start of these axes. */
    private readonly onEdge: (unknown: number, axes: readonly number[]) => number,
  ) {}

  /** An expression at the target point. */
  readonly outer: (expr: Expr) => Expr = rewriter((expr) => {
    if (!(expr.roles & Role.unresolved)) return expr;
    if (expr.kind === 'apply') return this.atTarget(expr);
    if (expr.kind !== 'integral') return undefined;
    const nowhere = this.draft.axes.map(() => HERE);
    if (holdsUnknown(expr)) return this.integrate(expr, nowhere, ONE);
    // A device cannot call the host at every node, so a known integral over the plane is summed like any other.
    const overPlane = (expr.roles & TARGET_ROLES) === TARGET_ROLES && isPlain(readLimits(this.draft, expr));
    return overPlane ? this.integrate(expr, nowhere, ONE) : resolveKnown(this.draft, expr);
  });

  /** An unknown at the target or behind it, from the solution or from the history. */
  private atTarget(use: Apply): Expr {
    const { index, lag } = this.locate(use, TARGET);
    if (lag === 0) return targetValue(index);
    const [axis] = this.draft.axes;
    const history = this.historyAt(use, call('min', subtract(TARGET[0], lag), 0));
    if (lag >= lengthOf(axis) - slackOf(axis)) return history;
    const solved = this.draft.integral(sourceValue(index), [{ kind: 'point', lag }]);
    return add(solved, call('select', subtract(TARGET[0], lag + slackOf(axis)), 0, history));
  }

  private historyAt(use: Apply, offset: Expr): Expr {
    const history = this.past.history[this.draft.unknowns.indexOf(use.name)];
    const [{ name, start }] = this.draft.axes;
    if (!history)
      refuse(
        'missing-history',
        `The equation needs ${use.name} before ${name} = ${start}, the start of the domain. Give it as \`history\`.`,
        use,
      );
    return substitute(use.primes > 0 ? derivative(history, TARGET[0]) : history, [[TARGET[0], offset]]);
  }

  private indexOf(use: Apply): number {
    const { draft, past } = this;
    const unknown = draft.unknowns.indexOf(use.name);
    if (use.primes === 0) return unknown;
    if (draft.axes.length > 1)
      refuse('unsupported-equation', 'Derivatives are supported in one dimension only. Integrate the equation.', use);
    if (use.primes > 1)
      refuse(
        'unsupported-equation',
        `Only first derivatives are supported. Write a system, with a second unknown for ${use.name}'.`,
        use,
      );
    return draft.auxiliary(`'${unknown}`, `${use.name}'`, (index) => {
      const history = past.history[unknown];
      const initial = past.initial[unknown] ?? (history && substitute(history, [[TARGET[0], 0]]));
      if (!initial) refuse('invalid-problem', `${use.name}' needs the start value of ${use.name} in \`initial\`.`, use);
      const integrated = add(initial, draft.integral(sourceValue(index), [FROM_START]));
      this.derivatives.set(unknown, { index, integrated });
      return subtract(targetValue(unknown), integrated);
    });
  }

  /** Which unknown of the model this is, and how far behind `point` it is taken. */
  private locate(use: Apply, point: readonly Expr[]): Located {
    const { draft } = this;
    const edges: number[] = [];
    let lag = 0;
    for (const [axis, arg] of use.args.entries()) {
      const behind = lagBehind(draft, axis, point[axis], arg);
      const beforeStart = lagBehind(draft, axis, 0, arg);
      if (beforeStart === 0) edges.push(axis);
      else if (behind === 0 || (behind !== undefined && behind > 0 && draft.axes.length === 1)) lag = behind;
      else this.refuseArgument(use, axis, behind);
    }
    const index = this.indexOf(use);
    return { index: edges.length > 0 ? this.onEdge(index, edges) : index, lag };
  }

  private refuseArgument(use: Apply, axis: number, lag: number | undefined): never {
    const { axes } = this.draft;
    const { name } = axes[axis];
    const arg = use.args[axis];
    let reason =
      `The argument of ${use.name} must be ${name} or the variable of an integral up to ${name}` +
      `${axes.length === 1 ? ', less a constant delay if any' : ''}.`;
    if (lag !== undefined)
      reason =
        lag < 0 ? `This is a future value of ${use.name}. ${reason}` : 'Delay is supported in one dimension only.';
    else if (isConstant(arg)) reason = `${use.name} at a fixed point is supported only at the start of the domain.`;
    else if (contains(arg, SOURCE[axis]) && contains(arg, TARGET[axis]))
      reason += ` In a convolution, change the variable: write k(${name} - s)*${use.name}(s).`;
    else if (axes.length > 1)
      reason = `The arguments of ${use.name} must run along ${axes[0].name} and ${axes[1].name}, in that order. ${reason}`;
    return refuse('unsupported-equation', reason, use);
  }

  /** `factor` times `integral`, inside integrals over `enclosing`. */
  private integrate(integral: Expr, enclosing: readonly Range[], factor: Expr): Expr {
    const { draft } = this;
    const [integrand, variable] = integral.args;
    const fixed = draft.axes.length === 1 ? integral.args.slice(2).map((limit) => lagBehind(draft, 0, 0, limit)) : [];
    if (fixed.length > 0 && fixed.every((before) => before !== undefined && before >= 0))
      return multiply(factor, resolveKnown(draft, this.inHistory(integral)));

    const limits = causalLimits(draft, integral);
    const { axis, sign, lag, memory } = limits;
    if (lag === memory) return ZERO;
    const { start } = draft.axes[axis];
    const reach = lengthOf(draft.axes[axis]) - slackOf(draft.axes[axis]);
    const before = isPlain(limits) ? ZERO : this.historyPart(integral, limits);
    if (lag >= reach) return multiply(sign, before);
    const ranges = enclosing.with(axis, {
      kind: 'interval',
      lag,
      memory: memory < reach ? memory : Infinity,
      power: 0,
    });
    const body = multiply(factor, substitute(integrand, [[variable, add(start, SOURCE[axis])]]));
    const terms = this.separate(body, ranges).map((term) => this.integrateTerm(term, ranges, integral));
    return multiply(sign, add(before, ...terms));
  }

  private inHistory(expr: Expr): Expr {
    const [{ start }] = this.draft.axes;
    return rewriter((inner, rewrite) => {
      if (inner.kind !== 'apply') return undefined;
      // The unknown at the target is a factor that the caller has to take outside.
      if (inner.args[0].roles & Role.target0 || !(inner.args[0].roles & Role.free))
        refuse(
          'unsupported-equation',
          `In an integral that reaches into the history, ${inner.name} must be taken at the variable of integration. ` +
            'Move this factor outside the integral.',
          inner,
        );
      return this.historyAt(inner, subtract(rewrite(inner.args[0]), start));
    })(expr);
  }

  /** The part of an integral that lies before the start: a known function. */
  private historyPart(integral: Expr, { first, memory, lag }: Limits): Expr {
    const [axis] = this.draft.axes;
    const behind = (delay: number): Expr =>
      delay === 0 ? ZERO : call('select', subtract(TARGET[0], delay + slackOf(axis)), 0, subtract(TARGET[0], delay));
    const limits = [memory < Infinity ? behind(memory) : first, behind(lag)].map((limit) => add(axis.start, limit));
    const [integrand, variable] = integral.args;
    const part = rebuild(integral, [this.inHistory(integrand), variable, ...limits]);
    return resolveKnown(this.draft, part, { joints: [lag, memory], reach: first === 0 ? lag : memory });
  }

  /** Whether this is an unknown or an integral of one that does not vary with the source. */
  private isOuter(expr: Expr): boolean {
    return !(expr.roles & SOURCE_ROLES) && holdsUnknown(expr);
  }

  /** Whether this is an integral along the other axis, which makes a double integral with the enclosing one. */
  private isNested(expr: Expr, ranges: readonly Range[]): boolean {
    if (expr.kind !== 'integral' || ranges.length === 1 || !(expr.roles & SOURCE_ROLES)) return false;
    const limits = readLimits(this.draft, expr);
    return isPlain(limits) && isHere(ranges[limits.axis]);
  }

  /** Multiplies out just enough that nested integrals and outer unknowns are factors of whole terms. */
  private separate(body: Expr, ranges: readonly Range[]): Expr[] {
    const special = (expr: Expr): boolean => this.isOuter(expr) || this.isNested(expr, ranges);
    const split = (expr: Expr): Expr[] | undefined => {
      if (!(expr.roles & Role.unresolved)) return undefined;
      if (special(expr)) return [expr];
      const exponent = expr.kind === 'power' ? expr.args[1] : ZERO;
      const repeats = exponent.kind === 'number' && [2, 3, 4].includes(exponent.value) ? exponent.value : 0;
      if (expr.kind !== 'sum' && expr.kind !== 'product' && repeats === 0) return undefined;
      const args = repeats > 0 ? Array<Expr>(repeats).fill(expr.args[0]) : expr.args;
      const parts = repeats > 0 ? Array<Expr[] | undefined>(repeats).fill(split(args[0])) : args.map(split);
      if (parts.every((part) => !part)) return undefined;
      if (expr.kind === 'sum') return [sum(args.filter((_, i) => !parts[i])), ...parts.flatMap((part) => part ?? [])];
      return args.reduce(
        (terms, arg, i) => {
          checkGrowth(terms.length * (parts[i]?.length ?? 1), MAX_TERMS, 'terms');
          return terms.flatMap((term) => (parts[i] ?? [arg]).map((part) => multiply(term, part)));
        },
        [ONE],
      );
    };
    return split(body) ?? [body];
  }

  private integrateTerm(term: Expr, ranges: readonly Range[], integral: Expr): Expr {
    const outside = this.outer(product(factorsOf(term).filter((factor) => this.isOuter(factor))));
    const factors = factorsOf(term).filter((factor) => !this.isOuter(factor));
    const nested =
      factors.find((factor) => this.isNested(factor, ranges) && holdsUnknown(factor)) ??
      factors.find((factor) => this.isNested(factor, ranges));
    const others = product(factors.filter((factor) => factor !== nested));
    if (nested && !holdsUnknown(others)) return multiply(outside, this.integrate(nested, ranges, others));
    const kernel = this.atSource(product(factors), ranges);
    const parts = splitSingular(this.draft, kernel, ranges, integral);
    return multiply(outside, sum(parts.map((part) => this.draft.integral(part.smooth, part.ranges))));
  }

  /** An integrand as a kernel. What it needs beyond the unknowns at the source becomes an auxiliary unknown. */
  private atSource(integrand: Expr, ranges: readonly Range[]): Expr {
    const { draft } = this;
    const point = ranges.map((range, axis) => (isHere(range) ? TARGET[axis] : SOURCE[axis]));
    const integrated = TARGET.filter((_, axis) => point[axis] === SOURCE[axis]);
    const auxiliary = (expr: Expr, name: string): Expr => {
      const definition = this.outer(
        substitute(
          expr,
          point.map((coordinate, axis) => [coordinate, TARGET[axis]]),
        ),
      );
      return sourceValue(draft.auxiliary(definition.key, name, (index) => subtract(targetValue(index), definition)));
    };
    return rewriter((expr, rewrite) => {
      if (!(expr.roles & Role.unresolved)) return expr;
      if (expr.kind !== 'apply' && expr.kind !== 'integral') return undefined;
      if (!holdsUnknown(expr)) return resolveKnown(draft, expr);
      const varies = (part: Expr): boolean => integrated.some((target) => part.roles & target.roles);
      if (expr.kind === 'apply') {
        if (expr.args.every((arg, axis) => !(arg.roles & SOURCE_ROLES) || contains(arg, SOURCE[axis])))
          if (expr.args.some((arg) => varies(arg) && !(arg.roles & SOURCE_ROLES)))
            refuse(
              'unsupported-equation',
              `Inside an integral, ${expr.name} at the outer variable is supported only as a factor, with all its ` +
                'arguments outer ones. Write the integrand as a sum of such products.',
              expr,
            );
        const { index, lag } = this.locate(expr, point);
        return lag === 0 ? sourceValue(index) : auxiliary(expr, `delayed ${expr.name}`);
      }
      const [inner, ...rest] = expr.args;
      const moved = factorsOf(inner).filter((factor) => varies(factor) && !contains(factor, rest[0]));
      const kept = rebuild(expr, [product(factorsOf(inner).filter((factor) => !moved.includes(factor))), ...rest]);
      if (varies(kept))
        refuse(
          'unsupported-equation',
          'This inner integral depends on both the variable and the upper limit of the integral around it. ' +
            'Move what depends on that limit outside it, or exchange the order of integration.',
          expr,
        );
      return multiply(rewrite(product(moved)), auxiliary(kept, 'inner integral'));
    })(integrand);
  }
}
