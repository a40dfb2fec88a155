import fc from 'fast-check';
import type { Precision } from '../../src/ir/backend.js';

/** Unlike fc.double, spread evenly and with all digits in use. */
export const uniform = (from: number, to: number) =>
  fc.noBias(fc.integer({ min: 1, max: 2 ** 52 })).map((k) => from + (to - from) * (k / 2 ** 52));

/** The nearest number that the GPU holds exactly. */
export function representable(value: number, precision: Precision) {
  const leading = Math.fround(value);
  return precision === 'single' ? leading : leading + Math.fround(value - leading);
}

/** The largest error, relative to `scale`. It is NaN if any value is. */
export function worstError(
  values: readonly number[],
  exact: (index: number) => number,
  scale = (index: number) => Math.abs(exact(index)),
) {
  return values.reduce((worst, value, i) => Math.max(worst, Math.abs(value - exact(i)) / scale(i)), 0);
}
