import { substitute, subtract, symbol } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { type Expr, Role, nodesOf } from '../expression/expr.js';
import { type Interval, bounds } from '../expression/interval.js';
import { roughAtZerosOf } from '../expression/switches.js';
import { type Model, SOURCE, TARGET } from '../model/model.js';

const DISTANCE = symbol('%distance');
/** An exponential may grow by this many e-folds over one step. */
const MOST_GROWTH = 2;

/**
 * Whether every kernel is provably smooth and tame within `reach` of the diagonal of this axis, on both sides.
 * Then a method may evaluate it with the source a little after the target.
 */
export function isSmoothPastDiagonal(model: Model, axis: number, reach: number): boolean {
  const box = new Map<string, Interval>([[DISTANCE.key, [-reach, reach]]]);
  model.axes.forEach(({ start, end }, i) =>
    [TARGET[i], SOURCE[i]].forEach(({ key }) => box.set(key, [0, end - start])),
  );
  const near = (expr: Expr): Interval =>
    bounds(substitute(expr, [[SOURCE[axis], subtract(TARGET[axis], DISTANCE)]]), box, model.parameters);
  const keepsSign = (expr: Expr): boolean => near(expr)[0] > 0 || near(expr)[1] < 0;

  const isSmooth = (node: Expr): boolean => {
    if (!(node.roles & TARGET[axis].roles) || !(node.roles & (SOURCE[axis].roles | Role.sourceValue))) return true;
    if (node.kind === 'external' || near(node).some(Number.isNaN)) return false;
    const switching = roughAtZerosOf(node);
    if (switching) return keepsSign(switching);
    const grows = node.kind === 'call' && ['exp', 'sinh', 'cosh'].includes(node.name);
    return (
      !grows || near(derivative(node.args[0], SOURCE[axis])).every((rate) => Math.abs(rate) * reach <= MOST_GROWTH)
    );
  };
  return model.integrals.every(({ kernel, ranges }) => {
    const range = ranges[axis];
    // Other ranges do not use the method's own quadrature.
    const plain = range.kind === 'interval' && range.lag === 0 && range.power === 0;
    return !plain || nodesOf([kernel]).every(isSmooth);
  });
}
