// Rewriting can make an expression grow exponentially, so each rewrite has a limit.

import { InputError } from '../errors.js';

export function checkGrowth(size: number, limit: number, what: string): void {
  if (size > limit)
    throw new InputError('limit', `Written out, the equation has over ${limit} ${what}, the limit. Simplify it.`);
}
