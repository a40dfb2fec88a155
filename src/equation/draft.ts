// A model under construction.

import { InputError } from '../errors.js';
import { ZERO, call, multiply, power, product, substitute, subtract, sum } from '../expression/build.js';
import type { Parameters } from '../expression/evaluate.js';
import { type Expr, Role, factorsOf, isConstant, isNumber, nodesOf, termsOf } from '../expression/expr.js';
import type { Decisions } from './decisions.js';
import { type Model, type Range, SOURCE, TARGET, integralValue, sourceValue, targetValue } from './model.js';
import type { Variable } from './statement.js';

const MAX_NODES = 20_000;
const MAX_INTEGRALS = 1000;
const MAX_UNKNOWNS = 256;

export const HERE: Range = { kind: 'point', lag: 0 };
export const FROM_START: Range = { kind: 'interval', lag: 0, memory: Infinity, power: 0 };

/** The distance from the source to the target, by axis. */
export const GAP: readonly Expr[] = TARGET.map((target, axis) => subtract(target, SOURCE[axis]));

export const isHere = (range: Range): boolean => range.kind === 'point' && range.lag === 0;
export const powerOf = (range: Range): number => (range.kind === 'interval' ? range.power : 0);
export const isLogarithmic = (range: Range): boolean => range.kind === 'interval' && range.logarithmic === true;
export const lengthOf = ({ start, end }: Variable): number => end - start;

/** Offsets closer than this differ by rounding alone. */
export const slackOf = ({ start, end }: Variable): number =>
  16 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end), end - start);

/** An integral whose kernel is `smooth` times the singular factors that its ranges declare. */
export interface DraftIntegral {
  readonly smooth: Expr;
  readonly ranges: readonly Range[];
}

/** Runs on every solve, since it depends on the parameters' values. It throws, or may give a warning. */
export type Check = (parameters: Parameters) => string | undefined;

export function checkGrowth(size: number, limit: number, what: string): void {
  if (size > limit)
    throw new InputError('limit', `Written out, the equation has over ${limit} ${what}, the limit. Simplify it.`);
}

export class Draft {
  readonly unknowns: string[];
  readonly residuals: Expr[] = [];
  readonly warnings = new Set<string>();
  readonly checks: Check[] = [];
  /** Known integrands at their limits, in TARGET: what the externals hide from the search for kinks and data. */
  readonly hidden: Expr[] = [];
  /** Delays that reach past the whole domain, so that no range records them. */
  readonly longLags: number[] = [];
  readonly openStart: boolean[];
  private readonly integrals = new Map<string, DraftIntegral>();
  private readonly values = new Map<string, Expr>();
  private readonly auxiliaries = new Map<string, number>();

  constructor(
    readonly axes: readonly Variable[],
    unknowns: readonly string[],
    readonly decisions: Decisions,
    readonly fixedMesh = false,
  ) {
    this.unknowns = [...unknowns];
    this.openStart = axes.map(() => false);
  }

  /** The value of an integral. Equal integrals share one symbol. */
  integral(smooth: Expr, ranges: readonly Range[]): Expr {
    if (isNumber(smooth, 0)) return ZERO;
    if (ranges.every(isHere))
      return substitute(
        smooth,
        this.unknowns.map((_, k) => [sourceValue(k), targetValue(k)]),
      );
    const key = smooth.key + JSON.stringify(ranges);
    let value = this.values.get(key);
    if (!value) {
      checkGrowth(this.values.size, MAX_INTEGRALS, 'integrals');
      checkGrowth(nodesOf([smooth]).length, MAX_NODES, 'operations');
      this.values.set(key, (value = integralValue(this.values.size)));
      this.integrals.set(value.key, { smooth, ranges });
    }
    return value;
  }

  /** The integrals in these expressions, each with its symbol. */
  integralsIn(exprs: readonly Expr[]): (DraftIntegral & { readonly value: Expr })[] {
    return nodesOf(exprs).flatMap((value) => {
      const integral = this.integrals.get(value.key);
      return integral ? [{ ...integral, value }] : [];
    });
  }

  /** The index of an auxiliary unknown, which is added with its residual when `key` is first seen. */
  auxiliary(key: string, name: string, residual: (index: number) => Expr): number {
    let index = this.auxiliaries.get(key);
    if (index === undefined) {
      checkGrowth(this.unknowns.length, MAX_UNKNOWNS, 'unknowns and inner integrals');
      this.auxiliaries.set(key, (index = this.unknowns.push(name) - 1));
      this.residuals[index] = residual(index);
    }
    return index;
  }

  /** Joins the integrals over the same ranges that enter a residual with constant factors: one sum, not several. */
  merged(residual: Expr): Expr {
    const groups = new Map<string, { term: Expr; integral: DraftIntegral }[]>();
    const rest: Expr[] = [];
    for (const term of termsOf(residual)) {
      const varying = factorsOf(term).filter((factor) => !isConstant(factor));
      const found = varying.length === 1 ? this.integrals.get(varying[0].key) : undefined;
      if (!found) {
        rest.push(term);
        continue;
      }
      const key = JSON.stringify(found.ranges);
      const smooth = multiply(found.smooth, ...factorsOf(term).filter(isConstant));
      groups.set(key, [...(groups.get(key) ?? []), { term, integral: { smooth, ranges: found.ranges } }]);
    }
    for (const group of groups.values()) {
      const kernels = group.map(({ integral }) => integral.smooth);
      rest.push(group.length === 1 ? group[0].term : this.integral(sum(kernels), group[0].integral.ranges));
    }
    return sum(rest);
  }

  /** Whether a kernel's smooth part has no pole where target and source are both at the start, as 1/sqrt(t + s) has. */
  isBoundedAtStart(smooth: Expr, axis: number): boolean {
    const there = substitute(smooth, [
      [TARGET[axis], 0],
      [SOURCE[axis], 0],
    ]);
    return nodesOf([there]).every((expr) => expr.kind !== 'number' || Number.isFinite(expr.value));
  }

  /** These residuals with just the integrals that they use, numbered from 0. `last` is applied to every expression. */
  finished(residuals: readonly Expr[], last: (expr: Expr) => Expr): Pick<Model, 'residuals' | 'integrals'> {
    const used = this.integralsIn(residuals);
    const renumbering = used.map(({ value }, j) => [value, integralValue(j)] as const);
    const integrals = used.map(({ smooth, ranges }) => ({
      kernel: product([
        last(smooth),
        ...ranges.map((range, axis) =>
          isLogarithmic(range) ? call('log', GAP[axis]) : power(GAP[axis], powerOf(range)),
        ),
      ]),
      ranges,
    }));
    checkGrowth(nodesOf([...residuals, ...integrals.map(({ kernel }) => kernel)]).length, MAX_NODES, 'operations');
    return { residuals: residuals.map((residual) => last(substitute(residual, renumbering))), integrals };
  }
}

export const SOURCE_ROLES = Role.source0 | Role.source1;
export const TARGET_ROLES = Role.target0 | Role.target1;
