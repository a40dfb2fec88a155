// The telegraph problem  u_tt + ∂f/∂t = u_xx + ∂g/∂x + h,  u(x, x) = alpha(x),  u(x, -x) = beta(x),
// as an integral equation in the characteristic variables X = x + t and T = x - t.

import { InputError } from '../errors.js';
import { number, symbol } from '../expression/build.js';
import { Evaluator } from '../expression/evaluate.js';
import type { Expr } from '../expression/expr.js';
import type { Report, Solution, SolveOptions } from '../solve/types.js';
import { namedFunctions } from './analyse.js';
import { Decisions } from './decisions.js';
import { Draft } from './draft.js';
import { resolveKnown } from './known.js';
import { lower } from './lower.js';
import { lookUp } from './names.js';
import type { Problem, Quantity } from './problem.js';
import { describe, readQuantity, within } from './quantity.js';
import { checkKeys, isRecord, readStatement } from './statement.js';
import { type Syntax, parseExpression } from './syntax.js';

export interface TelegraphProblem extends Pick<Problem, 'parameters' | 'data' | 'functions'> {
  /** In x, t and u. Each is 0 if left out. */
  readonly f?: Quantity;
  readonly g?: Quantity;
  readonly h?: Quantity;
  /** u(x, x), in x. */
  readonly alpha: Quantity;
  /** u(x, -x), in x. */
  readonly beta: Quantity;
  /** The largest x + t and the largest x - t, or one number for both. Both start at 0. */
  readonly extent: Quantity | readonly Quantity[];
  /** A known solution in x and t; used only to report `maxError`. */
  readonly exact?: Quantity;
}

export interface TelegraphSolution {
  /** Anywhere that x + t and x - t lie between 0 and their extents. */
  at(x: number, t: number): number;
  /** The same solution in X = x + t and T = x - t. */
  readonly characteristic: Solution;
  readonly report: Report;
}

const KEYS = ['f', 'g', 'h', 'alpha', 'beta', 'extent', 'exact', 'parameters', 'data', 'functions'];

/** The tree as text, with these names replaced. `fresh` renames the variables of its integrals. */
function rewritten(tree: Syntax, names: ReadonlyMap<string, string>, fresh: (name: string) => string): string {
  const args = tree.kind === 'integral' ? [] : tree.args.map((arg) => rewritten(arg, names, fresh));
  switch (tree.kind) {
    case 'number':
      return String(tree.value);
    case 'name':
      return names.get(lookUp(tree.name, [...names.keys()]) ?? '') ?? tree.name;
    case 'call':
      return `${tree.name}${"'".repeat(tree.primes)}(${args.join(', ')})`;
    case 'integral': {
      const variable = fresh(tree.variable);
      const inside = new Map(names).set(tree.variable, variable);
      const [integrand, from, to] = tree.args.map((arg, i) => rewritten(arg, i === 0 ? inside : names, fresh));
      return `int(${integrand}, ${variable}, ${from}, ${to})`;
    }
    case 'sum':
      return args.join(' + ');
    case 'negation':
      return `-${args[0]}`;
    case 'product':
      return args.map((arg, i) => (i === 0 ? '' : tree.args[i].kind === 'divisor' ? '/' : '*') + arg).join('');
    case 'power':
      return args.join('^');
    default:
      return tree.kind === 'group' ? `(${args[0]})` : args[0];
  }
}

function reduce(spec: TelegraphProblem): { problem: Problem; extents: number[] } {
  if (!isRecord(spec))
    throw new InputError('invalid-problem', `A telegraph problem is an object, not ${describe(spec)}.`);
  checkKeys(spec, KEYS, 'the telegraph problem');
  const shared = { parameters: spec.parameters, data: spec.data, functions: spec.functions };
  const statement = readStatement({ ...shared, equation: '', domain: { x: [0, 1], t: [0, 1] } });
  const { parameters } = statement;
  const functions = namedFunctions(statement);
  const listed: readonly Quantity[] = Array.isArray(spec.extent) ? spec.extent : [spec.extent, spec.extent];
  const extents = Array.from(listed, (extent) => readQuantity(extent, '`extent`', parameters));
  if (extents.length !== 2 || extents.some((extent) => extent <= 0))
    throw new InputError('invalid-problem', '`extent` must be a positive number, or a list of two.');

  const taken = new Set([...parameters.keys(), ...functions.keys()]);
  if (taken.has('u')) throw new InputError('invalid-problem', 'In a telegraph problem, u is the unknown.');
  const fresh = (wanted: string): string => {
    if (taken.has(wanted)) return fresh(`${wanted}_`);
    taken.add(wanted);
    return wanted;
  };
  const [u, X, T, p, q] = ['u', 'X', 'T', 'p', 'q'].map(fresh);

  /** One part, checked by itself so that an error points into the text as it was typed. */
  const read = (key: string, value: unknown, variables: string[]): { expr: Expr; at(...args: string[]): string } => {
    const text = typeof value === 'string' ? value : String(readQuantity(value as Quantity, `\`${key}\``));
    const values = new Map([
      ...variables.map((name) => [name, symbol(name)] as const),
      ...[...parameters].map(([name, known]) => [name, number(known)] as const),
    ]);
    return within(`\`${key}\``, () => {
      const tree = parseExpression(text, [...values.keys()]);
      const at = (...args: string[]): string =>
        `(${rewritten(tree, new Map(variables.map((name, i) => [name, `(${args[i]})`])), fresh)})`;
      return { expr: lower(tree, { values, functions }), at };
    });
  };
  const [f, g, h] = (['f', 'g', 'h'] as const).map((key) => read(key, spec[key] ?? 0, ['x', 't', 'u']));
  const [alpha, beta] = (['alpha', 'beta'] as const).map((key) => read(key, spec[key], ['x']));

  const draft = new Draft([], [], new Decisions(parameters));
  const [a, b] = [alpha, beta].map(({ expr }) => new Evaluator([resolveKnown(draft, expr)], [symbol('x')]).at(0));
  if (!(Math.abs(a - b) <= 1e-12 * Math.max(1, Math.abs(a))))
    throw new InputError('inconsistent', `The characteristics meet at x = 0, but alpha(0) = ${a} and beta(0) = ${b}.`);

  const point = (along: string, across: string): string[] => [`(${along} + ${across})/2`, `(${along} - ${across})/2`];
  const flux = (sign: string, along: string, across: string, value = `${u}(${along}, ${across})`): string =>
    `${f.at(...point(along, across), value)} ${sign} ${g.at(...point(along, across), value)}`;
  const equation =
    `${u}(${X}, ${T}) = ${alpha.at(`${X}/2`)} + ${beta.at(`${T}/2`)} - ${alpha.at('0')}` +
    ` + int(${flux('+', p, '0', alpha.at(`${p}/2`))}, ${p}, 0, ${X})/4 - int(${flux('+', p, T)}, ${p}, 0, ${X})/4` +
    ` - int(${flux('-', '0', q, beta.at(`${q}/2`))}, ${q}, 0, ${T})/4 + int(${flux('-', X, q)}, ${q}, 0, ${T})/4` +
    ` - int(int(${h.at(...point(p, q), `${u}(${p}, ${q})`)}, ${q}, 0, ${T}), ${p}, 0, ${X})/4`;
  const exact = spec.exact === undefined ? undefined : read('exact', spec.exact, ['x', 't']).at(...point(X, T));
  return { problem: { ...shared, equation, domain: { [X]: [0, extents[0]], [T]: [0, extents[1]] }, exact }, extents };
}

/** Solves a telegraph problem with `solve`, which an entry point supplies. */
export async function telegraph(
  spec: TelegraphProblem,
  options: SolveOptions | undefined,
  solve: (problem: Problem, options?: SolveOptions) => Promise<Solution>,
): Promise<TelegraphSolution> {
  const { problem, extents } = reduce(spec);
  const characteristic = await solve(problem, options);
  const slack = 16 * Number.EPSILON * Math.max(...extents);
  const at = (x: number, t: number): number => {
    const point = [x + t, x - t];
    if (!point.every((value, axis) => value >= -slack && value <= extents[axis] + slack))
      throw new InputError(
        'invalid-option',
        `(x, t) = (${x}, ${t}) lies outside the solved region, 0 ≤ x + t ≤ ${extents[0]} and 0 ≤ x - t ≤ ${extents[1]}.`,
      );
    return characteristic.at(...point.map((value, axis) => Math.min(Math.max(value, 0), extents[axis]))) as number;
  };
  return { at, characteristic, report: characteristic.report };
}
