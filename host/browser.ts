// The package's entry point in a browser.

import {
  type MakeStabilityView,
  type SearchStability,
  type Solve,
  type SolveBatch,
  type Stability,
  type Telegraph,
  bindSearchStability,
  bindSolve,
  bindSolveBatch,
  bindStability,
  bindStabilityView,
  bindTelegraph,
} from './entry.js';
import { webPlatform } from './web-platform.js';

export * from './common.js';

export const solve: Solve = bindSolve(webPlatform);
export const solveBatch: SolveBatch = bindSolveBatch(webPlatform);
export const telegraph: Telegraph = bindTelegraph(webPlatform);
export const stability: Stability = bindStability(webPlatform);
export const searchStability: SearchStability = bindSearchStability(webPlatform);
export const stabilityView: MakeStabilityView = bindStabilityView(webPlatform);
