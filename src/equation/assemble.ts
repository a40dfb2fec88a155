// The steps from a checked statement to the model.

import { InputError } from '../errors.js';
import { add, substitute, subtract, symbol } from '../expression/build.js';
import { type Expr, Role, contains, nodesOf } from '../expression/expr.js';
import { findBreaks, leftContinuous, withJumpsAt } from './breaks.js';
import { withoutCaputo } from './caputo.js';
import { withPlainArguments } from './change-variable.js';
import { checkDetermined, checkHiddenPoles, checkLeadingFactor, checkStartValues } from './consistency.js';
import { checkCoverage } from './coverage.js';
import type { Decisions } from './decisions.js';
import { type Check, Draft, powerOf, slackOf } from './draft.js';
import { toSecondKind } from './first-kind.js';
import { isKinkFree } from './kinks.js';
import { resolveKnown } from './known.js';
import { type NamedFunction, type Scope, lower } from './lower.js';
import { type Model, TARGET, sourceValue, targetValue } from './model.js';
import { Past } from './past.js';
import { within } from './quantity.js';
import { type Derivative, Reducer } from './reduce.js';
import { type Statement, byUnknown } from './statement.js';
import { parseEquation, parseExpression } from './syntax.js';
import { findUnknowns } from './unknowns.js';

export interface Assembly {
  readonly model: Omit<Model, 'parameters'>;
  readonly checks: readonly Check[];
  readonly hasKnownIntegrals: boolean;
}

type Given = readonly (Expr | undefined)[];

/** `history`, `initial` and `exact`, by unknown. */
function readGiven(draft: Draft, statement: Statement, scope: Scope): Record<'history' | 'initial' | 'exact', Given> {
  const { axes, unknowns, decisions } = draft;
  // Their own integrals say nothing about the solution's breaks.
  const aside = new Draft(axes, unknowns, decisions);
  const [history, initial, exact] = (['history', 'initial', 'exact'] as const).map((key) => {
    if (axes.length > 1 && key !== 'exact' && statement[key].length > 0)
      throw new InputError('invalid-problem', `\`${key}\` applies in one dimension only.`);
    return byUnknown(statement[key], unknowns, key).map((text) =>
      text === undefined
        ? undefined
        : within(`\`${key}\``, () =>
            resolveKnown(aside, lower(parseExpression(text, [...scope.values.keys()]), scope)),
          ),
    );
  });
  const missing = unknowns.filter((_, k) => !exact[k]);
  if (statement.exact.length > 0 && missing.length > 0)
    throw new InputError('invalid-problem', `\`exact\` must give every unknown, but lacks ${missing.join(', ')}.`);
  return { history, initial: initial.map((value) => value && substitute(value, [[TARGET[0], 0]])), exact };
}

/** Where y' appears only under integrals, their equations are of the first kind in y', once y is written as ∫y'. */
function exposeDerivative(draft: Draft, { unknown, index, integrated }: Derivative): void {
  if (draft.residuals.some((residual) => contains(residual, targetValue(index)))) return;
  for (const [row, residual] of draft.residuals.entries())
    if (row !== index && draft.integralsIn([residual]).some(({ smooth }) => contains(smooth, sourceValue(index))))
      draft.residuals[row] = substitute(residual, [[targetValue(unknown), integrated]]);
}

/** Differentiates the rows of the first kind. Gives them as typed, if a method can discretise them directly. */
function differentiateFirstKind(draft: Draft): readonly Expr[] | undefined {
  const typed = draft.residuals.map((residual) => draft.merged(residual));
  const orders = typed.flatMap((residual, row) => {
    const result = toSecondKind(draft, residual);
    draft.residuals[row] = result.residual;
    return result.orders;
  });
  checkDetermined(draft);
  checkLeadingFactor(draft, Math.max(...orders) > 0);
  const isRegular = draft.integralsIn(typed).every(({ ranges }) => ranges.every((range) => powerOf(range) === 0));
  return Math.max(...orders) === 1 && isRegular && !draft.openStart.includes(true) ? typed : undefined;
}

export function assemble(
  statement: Statement,
  functions: ReadonlyMap<string, NamedFunction>,
  decisions: Decisions,
  fixedMesh: boolean,
): Assembly {
  const { equations, parameters } = statement;
  const inEquation = <T>(i: number, read: () => T): T =>
    equations.length > 1 ? within(`equation ${i + 1}`, read) : read();
  const names = [...statement.variables.map(({ name }) => name), ...parameters.keys()];
  const trees = equations.map((text, i) => inEquation(i, () => parseEquation(text, names)));
  const { unknowns, variables } = findUnknowns(trees, statement.variables, [...functions.keys()]);
  const values = new Map([
    ...variables.map(({ name, start }, axis) => [name, add(start, TARGET[axis])] as const),
    ...[...parameters.keys()].map((name) => [name, symbol(name, Role.parameter)] as const),
  ]);
  const scope: Scope = { values, functions, unknowns, settle: decisions.settle };
  const lowered = trees.map((tree, i) => inEquation(i, () => withPlainArguments(lower(tree, scope))));

  const draft = new Draft(variables, unknowns, decisions, fixedMesh);
  const { history, initial, exact } = readGiven(draft, statement, { values, functions });
  const justBefore = subtract(TARGET[0], 2 * slackOf(variables[0]));
  const past = new Past(
    draft,
    history.map((expr) => expr && withJumpsAt(expr, TARGET[0], justBefore)),
    initial,
  );
  const reducer = new Reducer(draft, past);
  const fixed = lowered.map((equation, i) => inEquation(i, () => past.withFixedValues(equation)));
  for (const [i, equation] of withoutCaputo(draft, past, fixed).entries())
    draft.residuals[i] = inEquation(i, () => reducer.outer(equation));
  for (const each of reducer.derivatives) exposeDerivative(draft, each);

  const typed = [
    ...draft.residuals,
    ...draft.integralsIn(draft.residuals).map(({ smooth }) => smooth),
    ...draft.hidden,
  ];
  const solutions = exact.filter((expr) => expr !== undefined);
  if (statement.data.size > 0) checkCoverage(draft, [...draft.hidden, ...solutions]);
  if (statement.functions.size > 0) checkHiddenPoles(draft);
  const firstKind = differentiateFirstKind(draft);
  checkStartValues(
    draft,
    initial,
    reducer.derivatives.map(({ unknown }) => unknown),
  );

  const histories = history.filter((expr) => expr !== undefined);
  const axes = variables.map((variable, axis) => ({ ...variable, breaks: findBreaks(draft, axis, typed, histories) }));
  const atBreaks = (expr: Expr): Expr => leftContinuous(draft, expr);
  const model = {
    axes,
    unknowns: draft.unknowns,
    shown: unknowns.length,
    ...draft.finished(draft.residuals, atBreaks),
    ...(solutions.length > 0 && { exact: solutions.map(atBreaks) }),
    ...(histories.length === draft.unknowns.length && isKinkFree([...lowered, ...histories]) && { history: histories }),
    ...(firstKind && { firstKind: draft.finished(firstKind, atBreaks) }),
    openStart: draft.openStart,
    warnings: [...draft.warnings],
  };
  return {
    model,
    checks: draft.checks,
    hasKnownIntegrals: nodesOf([...typed, ...solutions]).some(
      (expr) => expr.kind === 'external' && expr.external.isIntegral,
    ),
  };
}
