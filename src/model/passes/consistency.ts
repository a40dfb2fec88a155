// Checks that the equations can have a bounded solution, and that they determine it.

import { InputError } from '../../errors.js';
import { derivative } from '../../expression/derivative.js';
import { type Expr, Role, contains, dependsOnlyOn, isConstant } from '../../expression/expr.js';
import type { Draft } from '../draft/draft.js';
import { TARGET_ROLES, coordinateOf, lengthOf, powerOf, slackOf, sourceValue, targetValue } from '../model.js';
import { forMessage, latticeOver, placeOf, probe } from '../probe.js';
import { startsAtDiagonal, withinTriangle } from '../triangle.js';

/** Relative to the size of the terms. Above the error of a known integral or a difference quotient. */
export const CONSISTENT_TO = 1e-10;
const MAX_CHECKED_KINKS = 4096;

/** Every integral along `axis` is 0 at its start, so the rest must be too. `orders` counts differentiations so far. */
export function checkVanishes(draft: Draft, residual: Expr, axis: number, orders: readonly number[]): void {
  const { axes } = draft;
  const by = axes.flatMap(({ name }, i) => Array<string>(orders[i]).fill(name));
  const subject = by.length === 0 ? 'the known side' : `the derivative of the known side by ${by.join(', ')}`;
  const cause = orders[axis] > 0 ? ' whose kernel vanishes on the diagonal' : '';
  const where =
    axes.length === 1
      ? 'at the start'
      : startsAtDiagonal(draft, axis)
        ? 'on the diagonal'
        : `on the edge ${axes[axis].name} = ${coordinateOf(axes[axis], 0)}`;
  const whole = latticeOver(axes);
  // Next to the start too, where a form such as t*log(t) has its limit.
  const edges = [0, 1e-40 * lengthOf(axes[axis])].map((offset) => whole.with(axis, [offset]));
  const inside = withinTriangle(draft, residual, axis);
  const lines = draft.integralsIn([residual]).filter(({ ranges }) => ranges[axis].kind === 'point');
  // A known integral along the other axis stays, and only the solver can evaluate it.
  if (axes.length > 1 && lines.length > 0) {
    draft.warnings.add(`It was not checked that ${subject} vanishes ${where}, as an equation of the first kind needs.`);
    return;
  }
  draft.checks.push((parameters) => {
    const exact = probe(inside, edges[0], parameters);
    const { values, scale } = exact.values.some(Number.isNaN) ? probe(inside, edges[1], parameters) : exact;
    const exceeds = (size: number): number => values.findIndex((value) => Math.abs(value) > CONSISTENT_TO * size);
    const point = exceeds(scale) < 0 ? -1 : exceeds(Math.max(scale, probe(inside, whole, parameters).scale / 1000));
    if (point < 0) return undefined;
    throw new InputError(
      'inconsistent',
      `In an equation of the first kind${cause}, ${subject} must vanish ${where}, where the integral is zero. ` +
        `At ${placeOf(axes, edges[0], point)} the two sides differ by ${forMessage(Math.abs(values[point]))}, ` +
        'so there is no bounded solution.',
    );
  });
}

/** Differentiation would lose a jump at one of the offsets `kinks`. */
export function checkContinuous(draft: Draft, residual: Expr, axis: number, kinks: readonly number[]): void {
  const { axes } = draft;
  const whole = latticeOver(axes);
  const stride = Math.ceil(kinks.length / MAX_CHECKED_KINKS);
  const checked = kinks.filter((_, i) => i % stride === 0);
  const sides = [-1, 1].map((side) =>
    whole.with(
      axis,
      checked.map((offset) => offset + side * slackOf(axes[axis])),
    ),
  );
  draft.checks.push((parameters) => {
    const [left, right] = sides.map((lattice) => probe(residual, lattice, parameters, 1).values);
    const { scale } = probe(residual, whole, parameters, 1);
    const point = left.findIndex((value, i) => Math.abs(value - right[i]) > 100 * CONSISTENT_TO * scale);
    if (point < 0) return undefined;
    throw new InputError(
      'inconsistent',
      `This equation of the first kind, or a derivative that it needs, jumps at ${placeOf(axes, sides[0], point)}, ` +
        'but an integral of a bounded solution cannot jump. For data, use a smoother interpolation.',
    );
  });
}

/** Each unknown needs an equation of its own in which it appears at the target, or under Abel's kernel. */
export function checkDetermined(draft: Draft): void {
  const { unknowns, residuals } = draft;
  const rowsOf = unknowns.map((): number[] => []);
  for (const [row, residual] of residuals.entries()) {
    const isAbel = !(residual.roles & Role.targetValue);
    const singular = isAbel
      ? draft.integralsIn([residual]).filter(({ ranges }) => ranges.some((r) => powerOf(r) < 0))
      : [];
    for (const k of unknowns.keys())
      if (contains(residual, targetValue(k)) || singular.some(({ smooth }) => contains(smooth, sourceValue(k))))
        rowsOf[k].push(row);
  }
  const owners = new Map<number, number>();
  const assign = (k: number, tried: Set<number>): boolean =>
    rowsOf[k].some((row) => {
      if (tried.has(row)) return false;
      const owner = owners.get(row);
      if (owner !== undefined && !assign(owner, tried.add(row))) return false;
      owners.set(row, k);
      return true;
    });
  const missing = unknowns.find((_, k) => !assign(k, new Set()));
  if (missing !== undefined)
    throw new InputError(
      'unsupported-equation',
      `No equation is left to determine ${missing} at the present point. Each unknown needs an equation of its own that ` +
        'holds it outside the integrals, or under an integral of the first kind. Eliminate an unknown, or differentiate.',
    );
}

/** A single linear equation is singular where the factor of its unknown vanishes. */
export function checkLeadingFactor(draft: Draft, isFirstKind: boolean): void {
  const { axes, residuals, unknowns } = draft;
  const factor = withinTriangle(draft, derivative(residuals[0], targetValue(0)));
  if (unknowns.length > 1 || isConstant(factor) || !dependsOnlyOn(factor, TARGET_ROLES)) return;
  const subject = isFirstKind ? 'The kernel on the diagonal' : `The factor of ${unknowns[0]}`;
  const whole = latticeOver(axes);
  const isZero = (value: number, magnitude: number): boolean => Math.abs(value) <= 8 * Number.EPSILON * magnitude;
  for (const axis of axes.keys())
    draft.openStart[axis] ||= draft.decisions.decide((parameters) => {
      const { values, magnitudes } = probe(factor, whole.with(axis, [0]), parameters);
      return values.every((value, i) => isZero(value, magnitudes[i]));
    });
  draft.checks.push((parameters) => {
    const { values, magnitudes } = probe(factor, whole, parameters);
    const changes = values.findIndex((value) => value * values[0] < 0);
    const point = changes >= 0 ? changes : values.findIndex((value, i) => isZero(value, magnitudes[i]));
    if (point < 0) return undefined;
    return (
      `${subject} vanishes near ${placeOf(axes, whole, point)}. The equation is singular there: ` +
      'its solution may be unbounded or not unique.'
    );
  });
}
