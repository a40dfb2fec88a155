// The one table of the functions that change their formula where an argument changes sign.

import { ONE, add, call, integerPower, negate, rebuild, rewriter, substitute, subtract } from './build.js';
import { type Expr, type FunctionName, dependsOnlyOn, nodesOf } from './expr.js';

/** A node that equals `above` where `argument` is positive, and `below` where it is negative. */
export interface Switch {
  readonly argument: Expr;
  readonly below: Expr;
  readonly above: Expr;
  /** A `kink` is continuous. A `choice` is a `select` of our own making, which may or may not be. */
  readonly kind: 'kink' | 'jump' | 'choice';
}

const SWITCHES: Partial<Record<FunctionName, (...args: Expr[]) => Switch>> = {
  abs: (a) => ({ argument: a, below: negate(a), above: a, kind: 'kink' }),
  min: (a, b) => ({ argument: subtract(a, b), below: a, above: b, kind: 'kink' }),
  max: (a, b) => ({ argument: subtract(a, b), below: b, above: a, kind: 'kink' }),
  sign: (a) => ({ argument: a, below: negate(ONE), above: ONE, kind: 'jump' }),
  select: (argument, above, below) => ({ argument, below, above, kind: 'choice' }),
};

export const isSwitch = (node: Expr): boolean => node.kind === 'call' && node.name in SWITCHES;

export function switchOf(node: Expr): Switch | undefined {
  return node.kind === 'call' ? SWITCHES[node.name]?.(...node.args) : undefined;
}

/** The switch of a function that the user typed. */
export function typedSwitchOf(node: Expr): Switch | undefined {
  const found = switchOf(node);
  return found?.kind === 'choice' ? undefined : found;
}

/** The expression at whose zeros a node jumps, kinks or has a branch point; nothing for a node that does not. */
export function roughAtZerosOf(node: Expr): Expr | undefined {
  const [base, exponent] = node.args;
  if (node.kind !== 'power') return switchOf(node)?.argument;
  return exponent.kind === 'number' && Number.isInteger(exponent.value) ? undefined : base;
}

/** Whether this node is a step function of its arguments. */
export const isJump = (node: Expr): boolean =>
  switchOf(node)?.kind === 'jump' || (node.kind === 'external' && node.external.jumps === true);

/** The arguments in which a node may jump. A choice counts, as it is what the slope of min or max becomes. */
export function jumpArguments(node: Expr): readonly Expr[] {
  if (switchOf(node)?.kind === 'choice') return [node.args[0]];
  return isJump(node) ? node.args : [];
}

/** Whether this is made of formulas alone, with nothing that could kink or jump. */
export const isKinkFree = (exprs: readonly Expr[]): boolean =>
  !nodesOf(exprs).some((node) => node.kind === 'external' || typedSwitchOf(node));

/** Makes each jump in `coordinate` alone look at `instead`, a shade to one side. */
export function withJumpsAt(expr: Expr, coordinate: Expr, instead: Expr): Expr {
  return rewriter((inner, rewrite) => {
    if (!(inner.roles & coordinate.roles)) return inner;
    const deciding = jumpArguments(inner);
    const moved = (arg: Expr): Expr =>
      deciding.includes(arg) && dependsOnlyOn(arg, coordinate.roles)
        ? substitute(arg, [[coordinate, instead]])
        : rewrite(arg);
    return rebuild(inner, inner.args.map(moved));
  })(expr);
}

/** The factors on whose zeros a node has a pole or a branch point. */
export function rootsUnder(node: Expr): Expr[] {
  if (node.kind === 'call' && node.name === 'tan') return [call('cos', node.args[0])];
  if (node.kind === 'call' && (node.name === 'asin' || node.name === 'acos'))
    return [subtract(node.args[0], 1), add(node.args[0], 1)];
  const isLog = node.kind === 'call' && node.name === 'log';
  if (!isLog && (node.kind !== 'power' || integerPower(node)[1] > 1)) return [];
  const factors = (expr: Expr): Expr[] => {
    if (expr.kind === 'product') return expr.args.flatMap(factors);
    return expr.kind === 'power' || (expr.kind === 'call' && expr.name === 'abs') ? factors(expr.args[0]) : [expr];
  };
  return factors(node.args[0]);
}
