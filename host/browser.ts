// The package's entry point in a browser.

import {
  type SearchStability,
  type Solve,
  type SolveBatch,
  type Stability,
  type Telegraph,
  bindSearchStability,
  bindSolve,
  bindSolveBatch,
  bindStability,
  bindTelegraph,
} from './entry.js';
import { type StabilityView, type StabilityViewOptions, viewOn } from './stability-view.js';
import { webPlatform } from './web-platform.js';

export * from './common.js';
export type { StabilityFrame, StabilityView, StabilityViewOptions } from './stability-view.js';

export const solve: Solve = bindSolve(webPlatform);
export const solveBatch: SolveBatch = bindSolveBatch(webPlatform);
export const telegraph: Telegraph = bindTelegraph(webPlatform);
export const stability: Stability = bindStability(webPlatform);
export const searchStability: SearchStability = bindSearchStability(webPlatform);

/** Draws stability regions on a canvas that has no context yet; on the GPU, without reading anything back. */
export function stabilityView(
  canvas: HTMLCanvasElement | OffscreenCanvas,
  options?: StabilityViewOptions,
): StabilityView {
  return viewOn(webPlatform, canvas, options);
}
