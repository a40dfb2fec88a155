// Narrow features of the equation. Two meshes that both step over one would agree, and both be wrong.

import { type Model, SOURCE, TARGET } from '../../equation/model.js';
import { Evaluator } from '../../expression/evaluate.js';
import { type Expr, dependsOnlyOn, isConstant, nodesOf } from '../../expression/expr.js';
import { type Interval, bounds } from '../../expression/interval.js';
import { findLandmarks } from '../landmarks.js';

export interface Feature {
  readonly axis: number;
  readonly width: number;
  /** Absent for a ridge of a kernel, which moves with the target. */
  readonly offset?: number;
}

/** A feature wider than this share of the axis is seen by the first mesh. */
const NARROW = 1 / 300;
/** Points at which a function of one coordinate is scanned. */
const SCAN = 4096;

/** How far from `point` along `direction` the node stays within half of its value there, if that is narrow. */
function peakWidth(evaluator: Evaluator, point: readonly number[], direction: readonly number[]): number | undefined {
  const at = (share: number): number => evaluator.at(...point.map((x, i) => x + share * direction[i]));
  const peak = at(0);
  if (!Number.isFinite(peak) || peak === 0) return undefined;
  const fallsOff = (share: number): boolean =>
    [-share, share].some((side) => Math.abs(at(side)) < 0.5 * Math.abs(peak));
  let share = NARROW;
  if (!fallsOff(share)) return undefined;
  while (share > 1e-11 && fallsOff(share / 2)) share /= 2;
  return share > 1e-11 ? share : undefined;
}

function searched(model: Model, exprs: readonly Expr[], lengths: readonly number[]): Feature[] {
  const count = lengths.length;
  const inputs = [...TARGET.slice(0, count), ...SOURCE.slice(0, count)];
  const box = [...lengths, ...lengths].map((length): Interval => [0, length]);
  const coordinates = inputs.reduce((roles, input) => roles | input.roles, 0);
  const domain = new Map(inputs.map(({ key }, i) => [key, box[i]]));
  // Only these functions make a peak; a kink, a step or a pole shows itself to any mesh.
  const peaks = (node: Expr): boolean =>
    dependsOnlyOn(node, coordinates) &&
    !isConstant(node) &&
    (node.kind === 'call' || node.kind === 'power') &&
    !bounds(node, domain, model.parameters).some(Number.isNaN) &&
    (node.kind === 'call'
      ? node.name === 'exp'
      : node.args[1].kind !== 'number' || node.args[1].value < 0 || node.args[1].value > 20);
  return findLandmarks(exprs, inputs, box, model.parameters, peaks).flatMap(({ node, point }) => {
    const evaluator = new Evaluator([node], inputs, model.parameters);
    return lengths.flatMap((length, axis): Feature[] => {
      const [byTarget, bySource] = [axis, count + axis].map((i) =>
        peakWidth(
          evaluator,
          point,
          inputs.map((_, k) => (k === i ? length : 0)),
        ),
      );
      // An exponential of the distance peaks far past the diagonal; what counts is its width on the diagonal.
      if (byTarget && bySource) return [{ axis, width: bySource * length }];
      const share = byTarget ?? bySource;
      return share ? [{ axis, width: share * length, offset: point[byTarget ? axis : count + axis] }] : [];
    });
  });
}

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
    node.kind === 'call' &&
    ['exp', 'tanh', 'erf', 'erfc', 'atan', 'cosh', 'abs', 'sign', 'min', 'max'].includes(node.name)
  );
}

export function narrowFeatures(model: Model): Feature[] {
  const exprs = [...model.residuals, ...model.integrals.map(({ kernel }) => kernel)];
  const lengths = model.axes.map(({ start, end }) => end - start);
  const atBreak = ({ axis, offset, width }: Feature): boolean =>
    offset !== undefined && model.axes[axis].breaks.some((place) => Math.abs(place - offset) <= width);
  return [...searched(model, exprs, lengths), ...scanned(model, exprs, lengths).filter((feature) => !atBreak(feature))];
}
