// What sampled data asks of the mesh and the order.

import { Evaluator } from '../expression/evaluate.js';
import { Role, dependsOnlyOn, nodesOf } from '../expression/expr.js';
import { KINKED_ORDER, kinksOf } from '../expression/kinks.js';
import { type Model, SOURCE, TARGET, equationParts, lengthsOf } from '../model/model.js';

/** Increasing offsets at which a function of this axis alone kinks. Dense data has too many for them to be breaks. */
export function knotsAlong(model: Model, axis: number): Float64Array {
  const offsets = [TARGET[axis], SOURCE[axis]].flatMap((coordinate) =>
    kinksOf(equationParts(model), coordinate, KINKED_ORDER)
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
