// What the first mesh of a solve to a tolerance must know of the equation.

import { Evaluator } from '../expression/evaluate.js';
import { type Expr, Role, dependsOnlyOn, isConstant, nodesOf } from '../expression/expr.js';
import { KINKED_ORDER, kinksOf } from '../expression/kinks.js';
import { typedSwitchOf } from '../expression/switches.js';
import { type Model, SOURCE, TARGET, equationParts, lengthsOf } from '../model/model.js';
import { type Feature, narrowPeaks } from './peaks.js';

/** Points at which a function of one coordinate is scanned. */
const SCAN = 4096;

/** Spikes and pulses in functions of one coordinate that no search can see into, or that have many. */
function scanned(model: Model, exprs: readonly Expr[], lengths: readonly number[]): Feature[] {
  return lengths.flatMap((length, axis) =>
    [TARGET[axis], SOURCE[axis]].flatMap((coordinate) => {
      const alone = (node: Expr): boolean => dependsOnlyOn(node, coordinate.roles) && !isConstant(node);
      const all = nodesOf(exprs);
      const roots = [...exprs, ...all.filter((node) => !alone(node)).flatMap((node) => node.args)].filter(alone);
      const rough = roots.filter((root) => nodesOf([root]).some(mayHideFeature));
      if (rough.length === 0) return [];
      const offsets = Float64Array.from({ length: SCAN + 1 }, (_, i) => (length * i) / SCAN);
      return new Evaluator(rough, [coordinate], model.parameters).over(SCAN + 1, [offsets]).flatMap((values) => {
        const bends = values.map((value, i) => Math.abs(values[i - 1] - 2 * value + values[i + 1]) || 0);
        const usual = bends.toSorted()[Math.floor(0.9 * SCAN)];
        const least = 1e3 * usual + 1e-13 * values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
        const isSpike = (i: number): boolean => bends[i] > least && bends[i] > bends[i - 1] && bends[i] >= bends[i + 1];
        return [...offsets.keys()]
          .filter(isSpike)
          .map((i) => ({ axis, offset: offsets[i], width: (2 * length) / SCAN }));
      });
    }),
  );
}

/** Known integrals are left out: they are smoother than their integrands, and slow. */
function mayHideFeature(node: Expr): boolean {
  if (node.kind === 'external') return !node.external.isIntegral;
  if (node.kind === 'power') return node.args[1].kind !== 'number' || node.args[1].value > 20;
  return (
    typedSwitchOf(node) !== undefined ||
    (node.kind === 'call' && ['exp', 'tanh', 'erf', 'erfc', 'atan', 'cosh'].includes(node.name))
  );
}

/** The peaks, and the spikes and kinks that a scan finds. */
export function narrowFeatures(model: Model): Feature[] {
  const atBreak = ({ axis, offset, width }: Feature): boolean =>
    offset !== undefined && model.axes[axis].breaks.some((place) => Math.abs(place - offset) <= width);
  const spikes = scanned(model, equationParts(model), lengthsOf(model));
  return [...narrowPeaks(model), ...spikes.filter((feature) => !atBreak(feature))];
}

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
    node.kind === 'external' && node.roles & Role.target0 && node.roles & Role.source0
      ? (node.external.samples?.order ?? [])
      : [],
  );
  return axes.length === 1 && orders.length > 0 ? Math.min(...orders) : undefined;
}

/** Nodes in a step of the default method, where the data and not the tolerance set the length of the steps. */
export function nodesForData(model: Model, axis: number, tol: number): number | undefined {
  if ((sampledKernelOrder(model) ?? Infinity) <= KINKED_ORDER) return 3;
  const enough = Math.ceil(Math.log(100 / tol) / Math.log(model.axes[axis].breaks.length + 1));
  return model.axes.length === 2 && model.axes[axis].breaks.length >= 30 && enough <= 5
    ? Math.max(3, enough)
    : undefined;
}
