// From a problem to its model. A sweep over parameters reuses one analysis.

import { type Assembly, assemble } from './assemble.js';
import { callableFunction } from './callable.js';
import { Decisions } from './decisions.js';
import type { NamedFunction } from './lower.js';
import type { Model } from './model.js';
import type { Problem } from './problem.js';
import { sampledFunction } from './sampled.js';
import { type Statement, readStatement } from './statement.js';

const CACHE_SIZE = 8;

interface Analysis extends Assembly {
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
    fixedMesh && statement.data.size > 0,
  ]);
  let analysis = cache.get(key);
  cache.delete(key);
  const isCurrent = ([name, { external }]: [string, NamedFunction]): boolean =>
    functions.get(name)?.external === external;
  if (!analysis || ![...analysis.functions].every(isCurrent) || !analysis.decisions.holdFor(parameters)) {
    const decisions = new Decisions(parameters);
    analysis = { ...assemble(statement, functions, decisions, fixedMesh), functions, decisions };
  }
  // A known integral remembers its values, which go stale if a caller's function reads a variable that has changed.
  if (statement.functions.size === 0 || !analysis.hasKnownIntegrals) cache.set(key, analysis);
  for (const oldest of [...cache.keys()].slice(0, -CACHE_SIZE)) cache.delete(oldest);
  return analysis;
}

/** Checks a problem and reduces it to the form that the solver knows. `fixedMesh`: the user gave the steps. */
export function analyse(problem: Problem, { fixedMesh = false } = {}): Model {
  const statement = readStatement(problem);
  const { parameters } = statement;
  const { model, checks } = analysisOf(statement, fixedMesh);
  return { ...model, parameters, warnings: [...model.warnings, ...checks.flatMap((check) => check(parameters) ?? [])] };
}
