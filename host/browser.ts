// The package's entry point in a browser.

import { bindSolve, type Solve } from './entry.js';
import { webPlatform } from './web-platform.js';

export * from './common.js';

export const solve: Solve = bindSolve(webPlatform);
