// The backends for suites that run on every one: describe.each(BACKENDS)('$name', ({ create }) => …).

import { cpuBackend } from '../../host/cpu/backend.js';
import { nodeThreading } from '../../host/cpu/node-threading.js';
import type { Backend, Precision } from '../../src/ir/backend.js';
import { testGpu } from './gpu.js';

export interface TestBackend {
  readonly name: string;
  /** The options that choose it in `solve`. */
  readonly options: { readonly backend: 'cpu' | 'gpu'; readonly precision: Precision };
  create(): Promise<Backend>;
}

export const BACKENDS: readonly TestBackend[] = [
  { name: 'cpu', options: { backend: 'cpu', precision: 'double' }, create: async () => cpuBackend(nodeThreading) },
  { name: 'gpu single', options: { backend: 'gpu', precision: 'single' }, create: () => testGpu('single') },
  { name: 'gpu double', options: { backend: 'gpu', precision: 'double' }, create: () => testGpu('double') },
];
