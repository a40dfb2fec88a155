import { add, symbol } from '../expression/build.js';
import { Role } from '../expression/expr.js';
import { Decisions } from './decisions.js';
import { Draft } from './draft.js';
import { resolveKnown } from './known.js';
import { lower } from './lower.js';
import { type Model, TARGET } from './model.js';
import type { Problem } from './problem.js';
import { Reducer } from './reduce.js';
import { byUnknown, readStatement } from './statement.js';
import { parseEquation, parseExpression } from './syntax.js';
import { findUnknowns } from './unknowns.js';
import { InputError } from '../errors.js';

export function analyse(problem: Problem): Model {
  const statement = readStatement(problem);
  const { parameters } = statement;
  const names = [...statement.variables.map(({ name }) => name), ...parameters.keys()];
  const trees = statement.equations.map((text) => parseEquation(text, names));
  const { unknowns, variables } = findUnknowns(trees, statement.variables, []);
  const draft = new Draft(variables, unknowns, new Decisions(parameters));
  const values = new Map([
    ...variables.map(({ name, start }, axis) => [name, add(start, TARGET[axis])] as const),
    ...[...parameters.keys()].map((name) => [name, symbol(name, Role.parameter)] as const),
  ]);
  const [history, initial, exact] = (['history', 'initial', 'exact'] as const).map((key) =>
    byUnknown(statement[key], unknowns, key).map((text) =>
      text === undefined ? undefined : resolveKnown(draft, lower(parseExpression(text, names), { values })),
    ),
  );
  const reducer = new Reducer(draft, { history, initial }, () => {
    throw new InputError('unsupported-equation', 'Edge values of the unknown are not supported.');
  });
  trees.forEach((tree, i) => {
    draft.residuals[i] = draft.merged(reducer.outer(lower(tree, { values, unknowns, settle: draft.decisions.settle })));
  });
  return {
    axes: variables.map((variable) => ({ ...variable, breaks: [] })),
    unknowns: draft.unknowns,
    shown: unknowns.length,
    ...draft.finished(draft.residuals),
    parameters,
    exact: exact.every((expr) => expr !== undefined) ? exact : undefined,
    openStart: draft.openStart,
    warnings: [...draft.warnings],
  };
}
