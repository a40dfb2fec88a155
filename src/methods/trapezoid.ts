import { ANY_MESH, planOf, roomForSteps } from '../discretise/layout.js';
import type { AxisPlan, AxisRule, Mesh, StepRule } from '../discretise/rule.js';
import { startingSteps } from '../discretise/starter.js';
import { NO_VALUES, polynomialThrough, tabulate } from '../discretise/step.js';
import { nodesOf } from '../expression/expr.js';
import { isJump } from '../expression/switches.js';
import { SOURCE, TARGET } from '../model/model.js';
import type { MarchingMethod, MethodContext } from './definition/method.js';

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

/** After a jump the value at the mesh point belongs to the other side, so a collocation step takes its place. */
function restartBefore(next: number): StepRule {
  const finished = { points: [1 / 3, 1], weights: [3 / 4, 1 / 4 + next / 2] };
  return startingSteps({ steps: 1, stages: 2, finished })[0];
}

function layout(mesh: Mesh, restarts: boolean): AxisPlan {
  const { points } = mesh;
  const rules = roomForSteps(mesh, OPENING).fill(REGULAR, 1);
  for (let i = 1; i + 1 < points.length; i++) {
    const width = points[i] - points[i - 1];
    const next = points[i + 1] - points[i];
    if (Math.abs(next - width) > 4 * Number.EPSILON * points[i + 1]) rules[i] = stepBefore(next / width, 1);
  }
  if (restarts) {
    const [closing, alone, even] = [stepBefore(0, 1), restartBefore(0), restartBefore(1)];
    for (const [k, at] of mesh.breaks.entries()) {
      if (mesh.breaks[k - 1] !== at - 1) rules[at] = closing;
      const isAlone = (mesh.breaks[k + 1] ?? points.length - 1) === at + 1;
      const next = (points[at + 2] - points[at + 1]) / (points[at + 1] - points[at]);
      rules[at + 1] = isAlone ? alone : rules[at + 1] === REGULAR ? even : restartBefore(next);
    }
  }
  return planOf(mesh, rules);
}

/** Whether the solution or a kernel may jump along this axis, not just kink. */
function mayJump({ model, axis }: MethodContext): boolean {
  const { residuals, integrals } = model.firstKind ?? model;
  const along = TARGET[axis].roles | SOURCE[axis].roles;
  return (
    integrals.some(({ ranges }) => ranges[axis].kind === 'point' && ranges[axis].lag > 0) ||
    nodesOf([...residuals, ...integrals.map(({ kernel }) => kernel)]).some((expr) => isJump(expr) && expr.roles & along)
  );
}

const RULE: AxisRule = {
  ...ANY_MESH,
  name: 'trapezoid',
  order: 2,
  denseOrder: 2,
  directFirstKind: true,
  regularStep: () => REGULAR,
  layout: (mesh) => layout(mesh, false),
};
const RESTARTING: AxisRule = { ...RULE, layout: (mesh) => layout(mesh, true) };

/** The trapezoidal rule: order 2, A-stable, one unknown for each mesh point. */
export function trapezoid(): MarchingMethod {
  return { kind: 'marching', name: RULE.name, rule: (context) => (context && mayJump(context) ? RESTARTING : RULE) };
}
