// The package's entry point under Node.

import { bindSolve, type Solve } from './entry.js';
import { nodePlatform } from './node-platform.js';

export * from './common.js';

export const solve: Solve = bindSolve(nodePlatform);
