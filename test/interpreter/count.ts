// The counts of solves that are far too large to interpret whole.

import type { Shape } from '../../host/gpu/plan/planner.js';
import type { Platform } from '../../src/ir/backend.js';
import { Interpreter, type InterpreterOptions } from './backend.js';

/** What every counted solve takes. */
export const COUNTED = { method: 'trapezoid', backend: 'gpu', precision: 'single', estimate: false } as const;

/** Each sampled cell starts from an empty history, so its Newton iterations are typical rather than its own. */
export async function countsOf(
  solve: (platform: Platform) => Promise<unknown>,
  sample: InterpreterOptions['sample'],
  shape?: Shape,
) {
  const interpreter = new Interpreter({ precision: COUNTED.precision, mode: 'count', sample, shape });
  await solve(interpreter.platform);
  const { tally, traffic } = interpreter;
  return { ...tally, bytesDown: traffic.bytesDown, sectorRatio: tally.sectors / tally.leastSectors };
}
