// The highest derivative w of an unknown is what the equations determine. The unknown itself and its lower derivatives
// follow by Taylor's formula, with the conditions as its coefficients. Along one axis, for n orders below w:
//
//   v(x) = Σ v⁽ᵏ⁾(0) xᵏ/k! + ∫ (x - z)ⁿ⁻¹/(n - 1)! w(z) dz,   k < n.
//
// In the plane, the polynomials from both edges are added, and what they share at the corner is taken off.

import { InputError } from '../../errors.js';
import {
  ONE,
  ZERO,
  add,
  call,
  divide,
  multiply,
  negate,
  power,
  substitute,
  subtract,
  sum,
} from '../../expression/build.js';
import { derivative } from '../../expression/derivative.js';
import { constantValue } from '../../expression/evaluate.js';
import { type Expr, Role, contains, isConstant } from '../../expression/expr.js';
import { withJumpsAt } from '../../expression/switches.js';
import type { Variable } from '../../language/statement.js';
import { gamma } from '../../numerics/special.js';
import { Decisions } from '../draft/decisions.js';
import { type Condition, type Derivative, type DraftModel, type Pass, withKernel } from '../draft/draft-model.js';
import { Draft, editing } from '../draft/draft.js';
import { alongEdge, conditionOn, derivativeName, slopeAlong } from '../draft/edges.js';
import {
  FROM_START,
  GAP,
  HERE,
  type Range,
  SOURCE,
  TARGET,
  directionOf,
  isHere,
  slackOf,
  sourceValue,
  targetValue,
} from '../model.js';
import { forMessage, latticeOver, placeOf, probe } from '../probe.js';
import { CONSISTENT_TO } from './consistency.js';

const between = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, k) => from + k);

/** distance^order / order!, for a distance in offsets, which counts against the user's coordinate on a backward axis. */
const taylorTerm = (axis: Variable, distance: Expr, order: number): Expr =>
  multiply(directionOf(axis) ** order / gamma(order + 1), power(distance, order));

/** A derivative of a condition along its edge, where that edge begins. */
function atCorner(draft: Draft, condition: Condition, order: number): Expr {
  const other = 1 - condition.axis;
  const slope = slopeAlong(draft.axes, condition.value, other, order);
  const justAfter = add(TARGET[other], 2 * slackOf(draft.axes[other]));
  return substitute(withJumpsAt(slope, TARGET[other], justAfter), [[TARGET[other], 0]]);
}

function checkCorner(draft: Draft, first: Condition, second: Condition): void {
  const { axes } = draft;
  const sides = [atCorner(draft, first, second.order), atCorner(draft, second, first.order)];
  const edges = add(...[first, second].map(({ value }) => call('abs', value)));
  const name = derivativeName(axes, first.unknown, [first.order, second.order]);
  draft.checks.push((parameters) => {
    const [a, b] = sides.map((side) => probe(side, [[0], [0]], parameters));
    const scale = Math.max(a.scale, b.scale, probe(edges, latticeOver(axes), parameters).scale / 1000);
    const [one, other] = [a.values[0], b.values[0]];
    if (!(Math.abs(one - other) > CONSISTENT_TO * scale)) return undefined;
    const shown = (value: number): number => (forMessage(one) === forMessage(other) ? value : forMessage(value));
    throw new InputError(
      'inconsistent',
      `The conditions ${first.text} and ${second.text} must agree at the corner ${placeOf(axes, [[0], [0]], 0)}, ` +
        `but give ${name} the values ${shown(one)} and ${shown(other)} there.`,
    );
  });
}

/** The derivative of these orders, from the conditions (by axis and order) and the highest derivative. */
function byTaylor(
  draft: Draft,
  conditions: readonly (readonly Condition[])[],
  highest: Derivative,
  orders: readonly number[],
): Expr {
  const { axes } = draft;
  const used = conditions.map((list, axis) => list.slice(orders[axis]));
  const weight = ({ axis, order }: Condition): Expr => taylorTerm(axes[axis], TARGET[axis], order - orders[axis]);
  const edges = used.flat().map((each) => multiply(weight(each), alongEdge(draft, each, orders[1 - each.axis] ?? 0)));
  const shared = used[0].flatMap((first) =>
    (used[1] ?? []).map((second) => multiply(weight(first), weight(second), atCorner(draft, second, first.order))),
  );
  const kernel = used.map(({ length }, axis) =>
    length === 0 ? ONE : multiply(directionOf(axes[axis]), taylorTerm(axes[axis], GAP[axis], length - 1)),
  );
  const remainder = draft.integral(
    multiply(...kernel, sourceValue(highest.index)),
    used.map(({ length }) => (length === 0 ? HERE : FROM_START)),
  );
  return add(subtract(sum(edges), sum(shared)), remainder);
}

function integrate(draft: Draft, unknown: number, derivatives: readonly Derivative[]): void {
  const { axes, residuals } = draft;
  const total = ({ use }: Derivative): number => use.orders.reduce((a, b) => a + b);
  const highest = derivatives.reduce((a, b) => (total(b) > total(a) ? b : a));
  const conditions = highest.use.orders.map((count, axis) =>
    between(0, count).map((order) => conditionOn(draft, highest.use.name, axis, order)!),
  );
  for (const first of conditions[0]) for (const second of conditions[1] ?? []) checkCorner(draft, first, second);

  const lower = [
    { index: unknown, orders: axes.map(() => 0) },
    ...derivatives.filter((each) => each !== highest).map(({ index, use }) => ({ index, orders: use.orders })),
  ];
  const formulas = lower.map(
    ({ index, orders }) => [targetValue(index), byTaylor(draft, conditions, highest, orders)] as const,
  );
  // Where w appears only under integrals, their equations are of the first kind in w, once the rest is written in w.
  if (!residuals.some((residual) => contains(residual, targetValue(highest.index))))
    for (const [row, residual] of residuals.entries())
      if (draft.integralsIn([residual]).some(({ smooth }) => contains(smooth, sourceValue(highest.index))))
        residuals[row] = substitute(residual, formulas);
  // Each unknown stands in the row that determines it, which is what a cell's first sweeps rely on.
  residuals[highest.index] = residuals[unknown];
  for (const [i, { index }] of lower.entries()) residuals[index] = subtract(...formulas[i]);
}

export const integrateDerivatives: Pass = editing((draft) => {
  for (const [unknown, name] of draft.model.unknowns.slice(0, draft.model.shown).entries()) {
    const derivatives = draft.model.derivatives.filter(({ use }) => use.name === name);
    if (derivatives.length > 0) integrate(draft, unknown, derivatives);
  }
});

/** The model without an unknown, if some equation without integrals gives it outright. */
function without(model: DraftModel, index: number, decisions: Decisions): DraftModel {
  const { residuals, unknowns } = model;
  const factors = residuals.map((residual) =>
    residual.roles & Role.integral ? ZERO : derivative(residual, targetValue(index)),
  );
  const row = factors.findIndex(
    (factor) => isConstant(factor) && decisions.decide((parameters) => Math.abs(constantValue(factor, parameters)) > 0),
  );
  if (row < 0) return model;
  const renumbered = (value: (unknown: number) => Expr): [Expr, Expr][] =>
    between(index + 1, unknowns.length).map((k) => [value(k), value(k - 1)]);
  const solved = divide(
    negate(substitute(residuals[row], [[targetValue(index), 0], ...renumbered(targetValue)])),
    factors[row],
  );
  const atSource = (ranges: readonly Range[]): Expr =>
    substitute(solved, [
      ...unknowns.map((_, k) => [targetValue(k), sourceValue(k)] as const),
      ...ranges.flatMap((range, axis) => (isHere(range) ? [] : [[TARGET[axis], SOURCE[axis]] as const])),
    ]);
  return {
    ...model,
    unknowns: unknowns.toSpliced(index, 1),
    residuals: residuals
      .with(row, residuals[index])
      .toSpliced(index, 1)
      .map((residual) => substitute(residual, [[targetValue(index), solved], ...renumbered(targetValue)])),
    integrals: model.integrals.map(({ smooth, ranges }) =>
      withKernel({
        smooth: substitute(smooth, [[sourceValue(index), atSource(ranges)], ...renumbered(sourceValue)]),
        ranges,
      }),
    ),
    derivatives: model.derivatives
      .filter((each) => each.index !== index)
      .map((each) => ({ ...each, index: each.index - Number(each.index > index) })),
  };
}

/** u_xt = f(u) becomes u = … + ∫∫ f(u). In the plane, each further unknown multiplies the work in a cell. */
export const eliminateDerivatives: Pass = (model, decisions) =>
  model.axes.length === 1
    ? model
    : model.derivatives.reduceRight((fewer, { index }) => without(fewer, index, decisions), model);
