// What sampled data asks of the mesh and the order.

import { Evaluator, constantValue } from '../expression/evaluate.js';
import { Role, dependsOnlyOn, isConstant, nodesOf } from '../expression/expr.js';
import { KINKED_ORDER, kinksOf } from '../expression/kinks.js';
import { type Model, SOURCE, TARGET, equationParts, lengthsOf } from '../model/model.js';
import { asTyped } from '../model/passes/breaks.js';

const knotsByModel = new WeakMap<Model, Float64Array[]>();

/** Increasing offsets at which a function of this axis alone kinks. Dense data has too many for them to be breaks. */
export function knotsAlong(model: Model, axis: number): Float64Array {
  if (!knotsByModel.has(model)) knotsByModel.set(model, []);
  return (knotsByModel.get(model)![axis] ??= findKnots(model, axis));
}

function findKnots(model: Model, axis: number): Float64Array {
  const offsets = [TARGET[axis], SOURCE[axis]].flatMap((coordinate) =>
    kinksOf(
      equationParts(model).map((part) => asTyped(part, coordinate, model.axes[axis])),
      coordinate,
      KINKED_ORDER,
    )
      .filter(({ argument }) => dependsOnlyOn(argument, coordinate.roles))
      .flatMap(({ argument, slope, levels }) => {
        const [[atStart], [rate]] = new Evaluator([argument, slope], [coordinate], model.parameters).over(1, [0]);
        return Array.from(levels, (level) => (level - atStart) / rate);
      }),
  );
  const length = lengthsOf(model)[axis];
  return Float64Array.from(offsets.filter((offset) => offset > 0 && offset < length)).toSorted();
}

/**
 * For a sampled kernel in one dimension, the fewest coefficients of its pieces. Such a kernel needs an even mesh for
 * its FFT sum, and has kinks everywhere that no mesh could follow.
 */
export function sampledKernelOrder({ integrals, axes }: Model): number | undefined {
  const orders = nodesOf(integrals.map(({ kernel }) => kernel)).flatMap((node) =>
    node.kind === 'external' && node.args.some(({ roles }) => roles & Role.target0 && roles & Role.source0)
      ? (node.external.samples?.order ?? [])
      : [],
  );
  return axes.length === 1 && orders.length > 0 ? Math.min(...orders) : undefined;
}

/** Nodes in a step of the default method, where the data and not the tolerance set the length of the steps. */
export function nodesForData(model: Model, axis: number, tol: number): number | undefined {
  if ((sampledKernelOrder(model) ?? Infinity) <= KINKED_ORDER) return 3;
  // With steps from knot to knot, each node divides the error by about the number of knots.
  const { length } = model.axes[axis].breaks;
  const enough = Math.ceil(Math.log(1 / tol) / Math.log(length + 1));
  return model.axes.length === 2 && length >= 30 && enough <= 5 ? Math.max(2, enough) : undefined;
}

/**
 * The pieces of an evenly sampled kernel that fill the axis, if a mesh of `intervals` is about that fine; otherwise 1.
 * On a multiple of them every step meets the kernel's kinks at the same place, and their errors cancel.
 */
export function intervalsOfKernel(model: Model, intervals: number): number {
  const [length] = lengthsOf(model);
  const kinks =
    model.axes.length > 1
      ? []
      : kinksOf(
          model.integrals.map(({ kernel }) => kernel),
          SOURCE[0],
          KINKED_ORDER,
        );
  for (const { argument, slope, levels } of kinks) {
    if (!(argument.roles & Role.target0) || !isConstant(slope) || levels.length < 3) continue;
    const spacing = (levels[levels.length - 1] - levels[0]) / (levels.length - 1);
    const count = Math.abs((length * constantValue(slope, model.parameters)) / spacing);
    const isEven =
      Math.abs(levels[1] - levels[0] - spacing) < 1e-6 * spacing && Math.abs(count - Math.round(count)) < 1e-6 * count;
    if (isEven && count <= 4 * intervals) return Math.round(count);
  }
  return 1;
}
