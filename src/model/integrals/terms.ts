// Multiplies an integrand out, as far as the reducer needs it.

import { multiply, sum } from '../../expression/build.js';
import { type Expr, Role } from '../../expression/expr.js';
import { checkGrowth } from '../../expression/growth.js';

const MAX_TERMS = 1000;

const MAX_EXPANDED_POWER = 8;

/** Multiplies out just enough to make the special parts, which have one of these roles, factors of whole terms. Undefined if there are none. */
export function separateTerms(
  expr: Expr,
  isSpecial: (part: Expr) => boolean,
  roles: number = Role.unresolved,
): Expr[] | undefined {
  if (!(expr.roles & roles)) return undefined;
  if (isSpecial(expr)) return [expr];
  const exponent = expr.kind === 'power' && expr.args[1].kind === 'number' ? expr.args[1].value : 0;
  const repeats = Number.isInteger(exponent) && exponent > 0 && exponent <= MAX_EXPANDED_POWER ? exponent : 0;
  if (expr.kind !== 'sum' && expr.kind !== 'product' && repeats === 0) return undefined;
  const parts = expr.args.map((arg) => separateTerms(arg, isSpecial, roles));
  if (parts.every((part) => !part)) return undefined;
  if (expr.kind === 'sum') return [sum(expr.args.filter((_, i) => !parts[i])), ...parts.flatMap((part) => part ?? [])];
  const sums = parts.map((part, i) => part ?? [expr.args[i]]);
  return (repeats > 0 ? Array<Expr[]>(repeats).fill(sums[0]) : sums).reduce((terms, next) => {
    checkGrowth(terms.length * next.length, MAX_TERMS, 'terms');
    return terms.flatMap((term) => next.map((part) => multiply(term, part)));
  });
}
