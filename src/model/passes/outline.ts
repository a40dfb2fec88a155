// Reads the texts of a statement as expressions, for the passes to start from.

import { InputError } from '../../errors.js';
import { add, substitute, symbol } from '../../expression/build.js';
import { Role } from '../../expression/expr.js';
import { type NamedFunction, type Scope, lower } from '../../language/lower.js';
import { eachEquation, within } from '../../language/quantity.js';
import { type Statement, byUnknown } from '../../language/statement.js';
import { parseEquation, parseExpression } from '../../language/syntax.js';
import { findUnknowns } from '../../language/unknowns.js';
import { Decisions } from '../draft/decisions.js';
import type { Given, Outline } from '../draft/draft-model.js';
import { resolveKnownAside } from '../draft/known-integrals.js';
import { TARGET } from '../model.js';

/** `history`, `initial` and `exact`, by unknown. */
function readGiven(
  { axes, unknowns }: Outline,
  decisions: Decisions,
  statement: Statement,
  scope: Scope,
): Record<'history' | 'initial' | 'exact', Given> {
  const [history, initial, exact] = (['history', 'initial', 'exact'] as const).map((key) => {
    if (axes.length > 1 && key !== 'exact' && statement[key].length > 0)
      throw new InputError('invalid-problem', `\`${key}\` applies in one dimension only.`);
    return byUnknown(statement[key], unknowns, key).map((text) =>
      text === undefined
        ? undefined
        : within(`\`${key}\``, () =>
            resolveKnownAside(axes, decisions, lower(parseExpression(text, [...scope.values.keys()]), scope)),
          ),
    );
  });
  const missing = unknowns.filter((_, k) => !exact[k]);
  if (statement.exact.length > 0 && missing.length > 0)
    throw new InputError('invalid-problem', `\`exact\` must give every unknown, but lacks ${missing.join(', ')}.`);
  return { history, initial: initial.map((value) => value && substitute(value, [[TARGET[0], 0]])), exact };
}

export function outlineOf(
  statement: Statement,
  functions: ReadonlyMap<string, NamedFunction>,
  decisions: Decisions,
): Outline {
  const { equations, parameters } = statement;
  const names = [...statement.variables.map(({ name }) => name), ...parameters.keys()];
  const trees = eachEquation(equations, (text) => parseEquation(text, names));
  const { unknowns, variables: axes } = findUnknowns(trees, statement.variables, [...functions.keys()]);
  const values = new Map([
    ...axes.map(({ name, start }, axis) => [name, add(start, TARGET[axis])] as const),
    ...[...parameters.keys()].map((name) => [name, symbol(name, Role.parameter)] as const),
  ]);
  const residuals = eachEquation(trees, (tree) =>
    lower(tree, { values, functions, unknowns, settle: decisions.settle }),
  );
  const { exact, ...given } = readGiven({ axes, unknowns, residuals }, decisions, statement, { values, functions });
  const solutions = exact.filter((expr) => expr !== undefined);
  return { axes, unknowns, residuals, given, ...(solutions.length > 0 && { exact: solutions }) };
}
