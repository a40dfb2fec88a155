// Narrow peaks in the unknown, such as exp(-1e8·(y - c)²). They lie where the solution crosses the level c,
// so they can be placed only once there is a solution.

import type { Field } from '../discretise/field.js';
import type { Mesh } from '../discretise/rule.js';
import { findLandmarks } from '../engine/sums/landmarks.js';
import { substitute, subtract } from '../expression/build.js';
import { Evaluator } from '../expression/evaluate.js';
import { type Expr, Role, callsHost, contains, dependsOnlyOn, nodesOf } from '../expression/expr.js';
import { type Model, equationParts, sourceValue, targetValue } from '../model/model.js';
import { type Feature, peakWidth } from './peaks.js';

/** Samples of the solution along an axis, by the number of axes. */
const SAMPLES = [2048, 128];

/** The subexpressions in this unknown alone, with its value at the source standing for that at the target too. */
function formulasIn(model: Model, unknown: number): Expr[] {
  const value = sourceValue(unknown);
  const exprs = equationParts(model).map((expr) => substitute(expr, [[targetValue(unknown), value]]));
  const isAlone = (node: Expr): boolean =>
    nodesOf([node]).every(
      (inner) => inner.kind !== 'symbol' || inner.key === value.key || inner.roles === Role.parameter,
    );
  return nodesOf(exprs).filter(
    (node) =>
      node.roles & Role.sourceValue && dependsOnlyOn(node, Role.sourceValue) && isAlone(node) && !callsHost(node),
  );
}

function narrowLevels(
  model: Model,
  unknown: number,
  formulas: readonly Expr[],
  values: Float64Array,
): { level: number; width: number }[] {
  const [lo, hi] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  // Measured from the least value, as an offset is from the start of an axis.
  const inputs = [sourceValue(unknown)];
  const shifted = formulas.map((formula) => substitute(formula, [[inputs[0], subtract(inputs[0], -lo)]]));
  return findLandmarks(
    shifted,
    inputs,
    [[0, hi - lo]],
    model.parameters,
    ({ roles }) => (roles & Role.sourceValue) !== 0,
  ).flatMap(({ node, point }) => {
    const around = new Evaluator(
      shifted.filter((formula) => contains(formula, node)),
      inputs,
      model.parameters,
    );
    const share = hi > lo ? peakWidth(around, point, 0, hi - lo) : undefined;
    return share ? [{ level: lo + point[0], width: share * (hi - lo) }] : [];
  });
}

/** In two dimensions a crossing is a curve, so its features have no one place. */
export function levelPeaks(model: Model, meshes: readonly Mesh[], field: Field): Feature[] {
  const count = SAMPLES[meshes.length - 1] + 1;
  const offsets = meshes.map(({ points }) =>
    Float64Array.from({ length: count }, (_, i) => (points.at(-1)! * i) / (count - 1)),
  );
  const size = count ** meshes.length;
  return model.unknowns.flatMap((_, c) => {
    const formulas = formulasIn(model, c);
    if (
      !formulas.some(
        ({ kind, args }) => kind === 'call' || (kind === 'power' && !(args[1].kind === 'number' && args[1].value > 0)),
      )
    )
      return [];
    const values = field(offsets, c + 1).subarray(c * size);
    return narrowLevels(model, c, formulas, values).flatMap(({ level, width }) =>
      offsets.flatMap((along, axis) => {
        const stride = axis === meshes.length - 1 ? 1 : count;
        const features: Feature[] = [];
        for (let at = 0; at < size; at++) {
          const i = Math.floor(at / stride) % count;
          if (i === 0 || values[at] < level === values[at - stride] < level) continue;
          const rising = values[at] >= level;
          let [from, to] = [along[i - 1], along[i]];
          const feature = { axis, width: (width * (to - from)) / Math.abs(values[at] - values[at - stride]) };
          while (meshes.length === 1 && to - from > feature.width / 4) {
            const middle = (from + to) / 2;
            [from, to] = field([[middle]], c + 1)[c] < level === rising ? [middle, to] : [from, middle];
          }
          features.push(meshes.length === 1 ? { ...feature, offset: to } : feature);
        }
        return features;
      }),
    );
  });
}
