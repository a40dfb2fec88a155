// An equation with an open start, such as Abel's, says nothing there. Newton's method still needs a value to set out from.

import { multiply, substitute } from '../expression/build.js';
import { type Model, SOURCE, TARGET, integralValue, sourceValue, targetValue } from './model.js';

/** Without a first step, this share of each axis stands for it. */
const JUST_INSIDE = 1e-6;

/** The equations at the end of the first steps, for unknowns that are constant up to there. No integrals remain. */
export function nearStart(model: Model, steps?: readonly number[]): Model {
  const ends = steps ?? model.axes.map(({ start, end }) => JUST_INSIDE * (end - start));
  const values = model.integrals.map(({ kernel, ranges }, j) => {
    const weights = ranges.map((range, axis) =>
      range.lag > 0 ? 0 : range.kind === 'point' ? 1 : (ends[axis] * 2 ** range.power) / (1 + range.power),
    );
    const atMiddle = substitute(kernel, [
      ...ends.map((end, axis) => [SOURCE[axis], end / 2] as const),
      ...model.unknowns.map((_, c) => [sourceValue(c), targetValue(c)] as const),
    ]);
    return [integralValue(j), multiply(...weights, atMiddle)] as const;
  });
  const there = ends.map((end, axis) => [TARGET[axis], end] as const);
  const residuals = model.residuals.map((residual) => substitute(substitute(residual, values), there));
  return { ...model, residuals, integrals: [] };
}
