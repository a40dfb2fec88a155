// From a problem to its model. A sweep over parameters reuses one analysis.

import { nodesOf } from '../../expression/expr.js';
import { callableFunction } from '../../known/callable.js';
import { sampledFunction } from '../../known/sampled.js';
import type { NamedFunction } from '../../language/lower.js';
import type { Problem } from '../../language/problem.js';
import { type Statement, readStatement } from '../../language/statement.js';
import { Decisions } from '../draft/decisions.js';
import type { DraftModel } from '../draft/draft-model.js';
import type { Model } from '../model.js';
import { bindParameters, buildModel } from './build-model.js';
import { outlineOf } from './outline.js';

/** Enough for the few problems between which a program or the playground alternates. */
const CACHE_SIZE = 8;

interface Analysis {
  readonly model: DraftModel;
  readonly functions: ReadonlyMap<string, NamedFunction>;
  readonly decisions: Decisions;
}

/** The most recently used comes last. */
const cache = new Map<string, Analysis>();

export function namedFunctions({ data, functions }: Statement): Map<string, NamedFunction> {
  const named = new Map<string, NamedFunction>();
  for (const [name, samples] of data) {
    const external = sampledFunction(name, samples);
    named.set(name, { external, arity: external.samples?.knots.length });
  }
  for (const [name, fn] of functions) named.set(name, { external: callableFunction(name, fn) });
  return named;
}

const hasKnownIntegrals = ({ undifferentiated, hidden, exact = [] }: DraftModel): boolean =>
  nodesOf([...undifferentiated, ...hidden, ...exact]).some(
    (expr) => expr.kind === 'external' && expr.external.isIntegral,
  );

function analysisOf(statement: Statement, fixedMesh: boolean): Analysis {
  const { equations, variables, parameters, history, initial, exact } = statement;
  const functions = namedFunctions(statement);
  const key = JSON.stringify([
    equations,
    variables,
    [...parameters.keys()],
    [...functions.keys()],
    history,
    initial,
    exact,
    statement.given,
    fixedMesh && statement.data.size > 0,
  ]);
  let analysis = cache.get(key);
  cache.delete(key);
  const isCurrent = ([name, { external }]: [string, NamedFunction]): boolean =>
    functions.get(name)?.external === external;
  if (!analysis || ![...analysis.functions].every(isCurrent) || !analysis.decisions.holdFor(parameters)) {
    const decisions = new Decisions(parameters);
    analysis = {
      model: buildModel({ ...outlineOf(statement, functions, decisions), fixedMesh }, decisions),
      functions,
      decisions,
    };
  }
  // A known integral remembers its values, which go stale if a caller's function reads a variable that has changed.
  if (statement.functions.size === 0 || !hasKnownIntegrals(analysis.model)) cache.set(key, analysis);
  for (const oldest of [...cache.keys()].slice(0, -CACHE_SIZE)) cache.delete(oldest);
  return analysis;
}

/** Checks a problem and reduces it to the form that the solver knows. `fixedMesh`: the user gave the steps. */
export function analyse(problem: Problem, { fixedMesh = false } = {}): Model {
  const statement = readStatement(problem);
  return bindParameters(analysisOf(statement, fixedMesh).model, statement.parameters);
}
