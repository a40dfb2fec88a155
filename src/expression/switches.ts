import { subtract } from './build.js';
import type { Expr } from './expr.js';

/** The expression at whose zeros a node jumps, kinks or has a branch point; nothing for a node that does not. */
export function switchOf(node: Expr): Expr | undefined {
  const [a, b] = node.args;
  if (node.kind === 'power') return b.kind === 'number' && Number.isInteger(b.value) ? undefined : a;
  if (node.kind !== 'call') return undefined;
  if (node.name === 'min' || node.name === 'max') return subtract(a, b);
  return ['abs', 'sign', 'select'].includes(node.name) ? a : undefined;
}
