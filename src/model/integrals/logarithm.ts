// Kernels of the form A + B·log(target - source).

import {
  ONE,
  ZERO,
  add,
  call,
  multiply,
  power,
  product,
  rewriter,
  substitute,
  sum,
  symbol,
} from '../../expression/build.js';
import { derivative } from '../../expression/derivative.js';
import { type Expr, contains, factorsOf, isConstant } from '../../expression/expr.js';
import { type Zero, vanishesAt, withoutZero } from '../../expression/zeros.js';

const LOGARITHM = symbol('%log');

/** A and B, or nothing if the logarithm enters in another way. */
export function splitLogarithm(kernel: Expr, diagonal: Zero, scale: number): [Expr, Expr] | undefined {
  const marked = rewriter((expr) => {
    if (expr.kind !== 'call' || expr.name !== 'log') return undefined;
    const orders: Expr[] = [];
    const quotients = factorsOf(expr.args[0]).map((factor) => {
      const [base, exponent] = factor.kind === 'power' && isConstant(factor.args[1]) ? factor.args : [factor, ONE];
      if (!vanishesAt(base, diagonal)) return factor;
      const { order, quotient } = withoutZero(base, diagonal, scale);
      orders.push(multiply(order, exponent));
      return power(quotient, exponent);
    });
    return orders.length > 0 ? add(multiply(sum(orders), LOGARITHM), call('log', product(quotients))) : undefined;
  })(kernel);
  if (!contains(marked, LOGARITHM)) return [kernel, ZERO];
  const factor = derivative(marked, LOGARITHM);
  return contains(factor, LOGARITHM) ? undefined : [substitute(marked, [[LOGARITHM, 0]]), factor];
}
