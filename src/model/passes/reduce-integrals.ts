// Replaces the unknowns and integrals as typed by the symbols of the model.

import { substitute } from '../../expression/build.js';
import { contains } from '../../expression/expr.js';
import { isKinkFree } from '../../expression/switches.js';
import { eachEquation } from '../../language/quantity.js';
import type { Pass } from '../draft/draft-model.js';
import { Draft, editing } from '../draft/draft.js';
import { Past } from '../draft/past.js';
import { type Derivative, Reducer } from '../integrals/reducer.js';
import { sourceValue, targetValue } from '../model.js';

/** Where y' appears only under integrals, their equations are of the first kind in y', once y is written as ∫y'. */
function exposeDerivative(draft: Draft, { unknown, index, integrated }: Derivative): void {
  if (draft.residuals.some((residual) => contains(residual, targetValue(index)))) return;
  for (const [row, residual] of draft.residuals.entries())
    if (row !== index && draft.integralsIn([residual]).some(({ smooth }) => contains(smooth, sourceValue(index))))
      draft.residuals[row] = substitute(residual, [[targetValue(unknown), integrated]]);
}

/** An unknown at a fixed point, such as y(0), becomes its given value. */
export const fixGivenValues: Pass = editing((draft) => {
  const past = new Past(draft);
  draft.residuals.splice(0, Infinity, ...eachEquation(draft.residuals, (equation) => past.withFixedValues(equation)));
});

export const reduceIntegrals: Pass = editing((draft) => {
  const { residuals: equations, given } = draft.model;
  const reducer = new Reducer(draft, new Past(draft));
  eachEquation(equations, (equation, row) => (draft.residuals[row] = reducer.outer(equation)));
  for (const derivative of reducer.derivatives) exposeDerivative(draft, derivative);
  const history = given.history.filter((expr) => expr !== undefined);
  const isSmooth = history.length === draft.unknowns.length && isKinkFree([...equations, ...history]);
  return {
    differentiated: reducer.derivatives.map(({ unknown }) => unknown),
    undifferentiated: [...draft.residuals, ...draft.integralsIn(draft.residuals).map(({ smooth }) => smooth)],
    ...(isSmooth && { history }),
  };
});
