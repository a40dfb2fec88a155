import { product, rewriter, sum, symbol } from './build.js';
import { type Expr, dependsOnlyOn, isConstant } from './expr.js';

/** A subexpression that is evaluated elsewhere, and the symbol that stands for it. */
export interface Hoisted {
  readonly symbol: Expr;
  readonly expr: Expr;
}

export interface Hoisting {
  readonly outputs: Expr[];
  /** For each group. */
  readonly groups: Hoisted[][];
}

/**
 * Replaces the largest subexpressions that belong to a group by symbols of the same roles. The terms of a sum and
 * the factors of a product are first gathered by group. `name` keeps the symbols of different calls apart.
 */
export function hoist(outputs: readonly Expr[], belongs: readonly ((expr: Expr) => boolean)[], name: string): Hoisting {
  const groups = belongs.map((): Hoisted[] => []);
  const groupOf = (expr: Expr): number => belongs.findIndex((test) => test(expr));
  const rewrite = rewriter((expr, inner) => {
    if (expr.kind === 'number') return expr;
    const group = groupOf(expr);
    if (group >= 0) {
      const standIn = symbol(`%${name}${group}_${groups[group].length}`, expr.roles);
      groups[group].push({ symbol: standIn, expr });
      return standIn;
    }
    if (expr.kind !== 'sum' && expr.kind !== 'product') return undefined;
    const join = expr.kind === 'sum' ? sum : product;
    const gathered = belongs.map((): Expr[] => []);
    const constants = expr.args.filter(isConstant);
    const rest: Expr[] = [];
    for (const arg of expr.args) if (!isConstant(arg)) (gathered[groupOf(arg)] ?? rest).push(arg);
    const parts = gathered.filter((args) => args.length > 0);
    // Constants ride along with a group; a bare sign stays, so that x and -x share a table.
    const isSign =
      expr.kind === 'product' && constants.length === 1 && constants[0].kind === 'number' && constants[0].value === -1;
    if (parts.length > 0 && !isSign) parts[0].push(...constants);
    else parts.push(constants);
    return join([...parts.map((args) => join(args)), ...rest].map(inner));
  });
  return { outputs: outputs.map(rewrite), groups };
}

/** Membership of the subexpressions that vary, and with these roles alone. */
export function varyingWith(roles: number): (expr: Expr) => boolean {
  return (expr) => dependsOnlyOn(expr, roles) && !isConstant(expr);
}
