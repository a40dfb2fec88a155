import type { SeriesMethod } from './definition/method.js';
import { MethodParameters } from './definition/parameters.js';

export interface TaylorOptions {
  /** The highest power of each variable, from 1 to 100. The default is 20. */
  readonly order?: number;
}

/** The differential transform: the Taylor polynomial of the solution at the start of the domain. */
export function taylor(options: TaylorOptions = {}): SeriesMethod {
  const parameters = new MethodParameters('taylor', options, ['order']);
  return { kind: 'series', name: parameters.name(), order: parameters.integer('order', 1, 100) ?? 20 };
}
