// The solution that the user gets, in the user's own coordinates.

import type { Field } from '../discretise/field.js';
import { InputError } from '../errors.js';
import { typedName } from '../expression/complex-parts.js';
import { Evaluator } from '../expression/evaluate.js';
import { type Model, TARGET, coordinateOf, lengthOf } from '../model/model.js';
import { complex } from '../numerics/complex.js';
import type { Grid, Report, Solution } from '../results.js';

export interface Values {
  /** Mesh offsets, or those that were kept. */
  readonly mesh: readonly Float64Array[];
  /** The user's unknowns there. */
  onMesh(): Float64Array;
  readonly field: Field;
}

function offsetIn({ axes }: Model, axis: number, coordinate: unknown): number {
  const { name, start, end, backward } = axes[axis];
  const slack = 1e-13 * Math.max(Math.abs(start), Math.abs(end));
  if (typeof coordinate !== 'number' || !(coordinate >= start - slack && coordinate <= end + slack))
    throw new InputError(
      'invalid-option',
      `${name} = ${String(coordinate)} is outside the domain, which runs from ${start} to ${end}.`,
    );
  return Math.min(Math.max(backward ? end - coordinate : coordinate - start, 0), end - start);
}

/** Checks coordinates, a list for each axis, and gives them as offsets. */
export function offsetsIn(model: Model, coordinates: readonly ArrayLike<unknown>[]): Float64Array[] {
  const names = model.axes.map(({ name }) => name);
  if (coordinates?.length !== names.length)
    throw new InputError(
      'invalid-option',
      `A point needs ${names.length === 1 ? 'one coordinate' : 'two coordinates'} (${names.join(', ')}), not ${coordinates?.length}.`,
    );
  return coordinates.map((list, axis) => Float64Array.from(list, (coordinate) => offsetIn(model, axis, coordinate)));
}

function maxErrorOf(model: Model, mesh: readonly Float64Array[], values: Float64Array): number {
  const evaluator = new Evaluator(model.exact!, TARGET.slice(0, mesh.length), model.parameters);
  const columns = mesh.at(-1)!;
  const rows = mesh.length === 2 ? mesh[0] : [0];
  const count = model.complex ? model.shown / 2 : model.shown;
  let largest = 0;
  for (let i = 0; i < rows.length; i++) {
    const exact = evaluator.over(columns.length, mesh.length === 2 ? [rows[i], columns] : [columns]);
    const errorAt = (c: number, j: number): number => values[(c * rows.length + i) * columns.length + j] - exact[c][j];
    for (let c = 0; c < count; c++)
      for (let j = 0; j < columns.length; j++) {
        const error = model.complex ? Math.hypot(errorAt(c, j), errorAt(c + count, j)) : Math.abs(errorAt(c, j));
        // `exact` may be undefined at a point, as sin(t)/t is.
        if (error > largest && error < Infinity) largest = error;
      }
  }
  return largest;
}

/** The grid of these values on the mesh, with each axis in increasing order of the user's coordinate. */
function inUserOrder({ axes }: Model, mesh: readonly Float64Array[], values: Float64Array): Grid {
  const coordinates = axes.map((axis, i) => {
    const far = axis.backward ? axis.start : axis.end;
    const list = mesh[i].map((offset) => (offset === lengthOf(axis) ? far : coordinateOf(axis, offset)));
    return axis.backward ? list.reverse() : list;
  });
  if (!axes.some(({ backward }) => backward)) return { axes: coordinates, values };
  const [rows, width] = [axes.length === 2 ? mesh[0].length : 1, mesh.at(-1)!.length];
  const ordered = new Float64Array(values.length);
  for (let line = 0; line * width < values.length; line++) {
    const to = (axes[0].backward ? line + rows - 1 - 2 * (line % rows) : line) * width;
    ordered.set(values.subarray(line * width, (line + 1) * width), to);
    if (axes.at(-1)!.backward) ordered.subarray(to, to + width).reverse();
  }
  return { axes: coordinates, values: ordered };
}

function withParts(model: Model, grid: Grid): Grid {
  const half = grid.values.length / 2;
  return model.complex
    ? { ...grid, values: grid.values.subarray(0, half), imaginary: grid.values.subarray(half) }
    : grid;
}

export function solutionOf(
  model: Model,
  { mesh, onMesh, field }: Values,
  report: Omit<Report, 'maxError'>,
  isSystem: boolean,
): Solution {
  const shown = model.unknowns.slice(0, model.shown);
  const unknowns = model.complex ? shown.slice(0, shown.length / 2).map(typedName) : shown;
  let grid: Grid | undefined;
  const measured = model.exact && onMesh();
  return {
    variables: model.axes.map(({ name }) => name),
    unknowns,
    at(...point) {
      const values = field(
        offsetsIn(
          model,
          point.map((coordinate) => [coordinate]),
        ),
        model.shown,
      );
      const list = model.complex
        ? unknowns.map((_, c) => complex(values[c], values[c + unknowns.length]))
        : [...values];
      // The overloads of `solve` give a problem that is declared complex its own type.
      return (isSystem ? list : list[0]) as number | number[];
    },
    get grid() {
      return (grid ??= withParts(model, inUserOrder(model, mesh, measured ?? onMesh())));
    },
    sample: (axes) =>
      withParts(model, {
        values: field(offsetsIn(model, axes), model.shown),
        axes: axes.map((axis) => Float64Array.from(axis)),
      }),
    report: { ...report, maxError: measured ? maxErrorOf(model, mesh, measured) : null },
  };
}
