// What the problem gives of the unknowns before the start of a one-dimensional domain, and at it.

import { ZERO, add, call, rebuild, rewriter, substitute, subtract } from '../../expression/build.js';
import { derivative } from '../../expression/derivative.js';
import { type Expr, Role, isConstant, nodesOf } from '../../expression/expr.js';
import { withJumpsAt } from '../../expression/switches.js';
import { TARGET, slackOf } from '../model.js';
import type { Given } from './draft-model.js';
import type { Draft } from './draft.js';
import { resolveKnown } from './known-integrals.js';
import { type Limits, lagBehind, refuse } from './limits.js';

export type Apply = Extract<Expr, { kind: 'apply' }>;

export class Past {
  /** By unknown, where given: the history in TARGET, and the start value. */
  private readonly history: Given;
  private readonly initial: Given;

  constructor(private readonly draft: Draft) {
    const { history, initial } = draft.model.given;
    const justBefore = subtract(TARGET[0], 2 * slackOf(draft.axes[0]));
    this.history = history.map((expr) => expr && withJumpsAt(expr, TARGET[0], justBefore));
    this.initial = initial;
  }

  /** The start value of an unknown whose derivative appears. */
  startOf(use: Apply): Expr {
    const unknown = this.draft.unknowns.indexOf(use.name);
    const history = this.history[unknown];
    return (
      this.initial[unknown] ??
      (history && substitute(history, [[TARGET[0], 0]])) ??
      refuse('invalid-problem', `${use.name}' needs the start value of ${use.name}. Give it as \`initial\`.`, use)
    );
  }

  /** Replaces an unknown at a fixed point, such as y(0) or y(-1), by its given value. */
  withFixedValues(equation: Expr): Expr {
    const isFixed = (use: Expr): use is Apply => use.kind === 'apply' && isConstant(use.args[0]);
    if (this.draft.axes.length > 1 || !nodesOf([equation]).some(isFixed)) return equation;
    return rewriter((use) => {
      if (!(use.roles & Role.unresolved)) return use;
      if (!isFixed(use)) return undefined;
      const before = lagBehind(this.draft, 0, 0, use.args[0]) ?? NaN;
      if (before > 0) return this.at(use, subtract(0, before));
      if (before < 0 || use.primes > 0)
        refuse(
          'unsupported-equation',
          'Only the value of an unknown at the start of the domain, or its history, can appear at a fixed point. ' +
            'Put a parameter in its place.',
          use,
        );
      return (
        this.initial[this.draft.unknowns.indexOf(use.name)] ??
        refuse('invalid-problem', `Give this start value of ${use.name} as \`initial\`, or write it as a number.`, use)
      );
    })(equation);
  }

  /** The unknown `lag` before the target while that lies in the history, and 0 afterwards. */
  delayed(use: Apply, lag: number): Expr {
    return this.until(lag, this.at(use, call('min', subtract(TARGET[0], lag), 0)));
  }

  /** The part of an integral that lies before the start: a known function. */
  partOf(integral: Expr, { first, memory, lag }: Limits): Expr {
    const [{ start }] = this.draft.axes;
    const behind = (delay: number): Expr => (delay === 0 ? ZERO : this.until(delay, subtract(TARGET[0], delay)));
    const limits = [memory < Infinity ? behind(memory) : first, behind(lag)].map((limit) => add(start, limit));
    const [integrand, variable] = integral.args;
    const part = rebuild(integral, [this.inHistory(integrand), variable, ...limits]);
    return resolveKnown(this.draft, part, { joints: [lag, memory], reach: first === 0 ? lag : memory });
  }

  /** An integrand or an integral, with the history in place of the unknowns. */
  inHistory(expr: Expr): Expr {
    const [{ start }] = this.draft.axes;
    return rewriter((use, rewrite) => {
      if (use.kind !== 'apply') return undefined;
      if (use.args[0].roles & Role.target0)
        refuse(
          'unsupported-equation',
          `In an integral that reaches into the history, ${use.name} must be taken at the variable of integration. ` +
            'Move this factor outside the integral, or change the variable.',
          use,
        );
      return this.at(use, subtract(rewrite(use.args[0]), start));
    })(expr);
  }

  /** A target at the break, or past it by rounding alone, belongs to the interval on its left. */
  private until(lag: number, value: Expr): Expr {
    return call('select', subtract(TARGET[0], lag + slackOf(this.draft.axes[0])), 0, value);
  }

  private at(use: Apply, offset: Expr): Expr {
    const history = this.history[this.draft.unknowns.indexOf(use.name)];
    const [{ name, start }] = this.draft.axes;
    if (!history)
      refuse(
        'missing-history',
        `The equation needs ${use.name} before ${name} = ${start}, the start of the domain. Give it as \`history\`, or begin the domain and the integrals at the same point.`,
        use,
      );
    return substitute(use.primes > 0 ? derivative(history, TARGET[0]) : history, [[TARGET[0], offset]]);
  }
}
