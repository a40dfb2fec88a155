import { ANY_MESH, planOf, roomForSteps } from './layout.js';
import type { MarchingMethod } from './method.js';
import type { AxisPlan, AxisRule, Mesh, StepRule } from './rule.js';
import { NO_VALUES, polynomialThrough, tabulate } from './step.js';

/** A step with one node, at its end. Once finished, the node also has its weight in the next interval, `next` units long. */
function stepBefore(next: number, span: 0 | 1): StepRule {
  const node = polynomialThrough([span], 0);
  const weighted = (weight: number) => ({ points: [span], weights: [weight] });
  return {
    span,
    targets: [span],
    carried: NO_VALUES,
    dense: span === 0 ? node : polynomialThrough([0, 1], -1),
    quadrature: tabulate([weighted(span / 2)], weighted((span + next) / 2), node),
  };
}

const OPENING = stepBefore(1, 0);
const REGULAR = stepBefore(1, 1);

function layout(mesh: Mesh): AxisPlan {
  const { points } = mesh;
  const rules = roomForSteps(mesh, OPENING).fill(REGULAR, 1);
  for (let i = 1; i + 1 < points.length; i++) {
    const width = points[i] - points[i - 1];
    const next = points[i + 1] - points[i];
    if (Math.abs(next - width) > 4 * Number.EPSILON * points[i + 1]) rules[i] = stepBefore(next / width, 1);
  }
  return planOf(mesh, rules);
}

const RULE: AxisRule = {
  ...ANY_MESH,
  name: 'trapezoid',
  order: 2,
  denseOrder: 2,
  directFirstKind: true,
  regularStep: () => REGULAR,
  layout,
};

/** The trapezoidal rule: order 2, A-stable, one unknown for each mesh point. */
export function trapezoid(): MarchingMethod {
  return { kind: 'marching', name: RULE.name, rule: () => RULE };
}
