// Fits each method's observed order to the one it declares, at mesh points and between them.

import { describe, expect, test } from 'vitest';
import { solve } from '../../host/node.js';
import { resolveMethod } from '../../src/methods/index.js';

const LINE = {
  problem: {
    equation: 'y(t) = exp(t) + (exp(2*t) - exp(-t))/3 - int(exp(s - t)*y(s)*exp(s)/2 + exp(s - t)*y(s)^2/2, s, 0, t)',
    domain: { t: [0, 1] },
  },
  exact: Math.exp,
};

const PLANE = {
  problem: {
    equation:
      'u(x,t) = exp(x - t) + (exp(2*x) - 1)*(1 - exp(-2*t))*(1 + x*t)/4 + (exp(x - t) - exp(-t))/2' +
      ' - int(int((1 + x*t)*u(z,s)^2, z, 0, x), s, 0, t) - int(u(z,t), z, 0, x)/2',
    domain: { x: [0, 1], t: [0, 2] },
  },
  exact: (x, t) => Math.exp(x - t),
};

/** A mixed derivative with lower ones, backward in x, for u = exp(x + i·t). Its real part is measured. */
const FORMS = {
  problem: {
    equation: 'u_xt + u_x = (1 + i)*u*abs(u)*exp(-x)',
    domain: { x: [0, 1], t: [0, 2] },
    given: ['u(1,t) = exp(1 + i*t)', 'u(x,0) = exp(x)'],
    complex: true,
  },
  exact: (x, t) => Math.exp(x) * Math.cos(t),
};

/** The largest errors on the mesh and between its points. */
async function errors({ problem, exact }, method, steps) {
  const solution = await solve(problem, { method, steps, backend: 'cpu', estimate: false });
  const largest = ({ axes: [xs, ts = [0]], values }) =>
    values.reduce(
      (most, value, k) => Math.max(most, Math.abs(value - exact(xs[Math.floor(k / ts.length)], ts[k % ts.length]))),
      0,
    );
  const between = solution.grid.axes.map((axis) =>
    Array.from(axis.subarray(1)).flatMap((x, i) => [0.02, 0.45, 0.8].map((share) => axis[i] + share * (x - axis[i]))),
  );
  return { mesh: largest(solution.grid), dense: largest(solution.sample(between)) };
}

async function observedOrders(known, method, steps) {
  const coarse = await errors(known, method, steps);
  const fine = await errors(
    known,
    method,
    steps.map((count) => 2 * count),
  );
  return { mesh: Math.log2(coarse.mesh / fine.mesh), dense: Math.log2(coarse.dense / fine.dense) };
}

// With the step count at which the error is asymptotic, and still above rounding.
describe.each([
  ['euler', 16],
  ['trapezoid', 16],
  ['simpson', 16],
  ['block', 16],
  ['collocation(m=2)', 16],
  ['collocation(m=3)', 8],
  ['collocation(m=4)', 4],
  ['collocation(m=3,nodes=gauss)', 8],
  ['collocation(m=3,nodes=lobatto)', 8],
  ['collocation(nodes=[0.2,0.7,1])', 16],
  ['multistep(m=1,r=3)', 32],
  ['multistep(m=2,r=3,nodes=[0.7,1])', 24],
  ['multistep(m=2,r=2,nodes=superconvergent)', 16],
  ['multistep(m=2,r=3,nodes=superconvergent)', 20],
  ['multistep(m=2,r=2,nodes=chelyshkov)', 32],
  ['twostep', 24],
  ['twostep(order=2)', 24],
  ['twostep(c=[0.5,1])', 16],
  ['twostep(c=[0.3,0.6,0.9])', 16],
  ['fitted(points=1,alpha=0,omega=1)', 16],
  ['fitted(points=2,alpha=-1,omega=1,implicit=false)', 32],
])('%s', (method, steps) => {
  const { order, denseOrder } = resolveMethod(method).rule();

  test.each([
    ['in 1D', LINE, [steps]],
    ['in 2D with unequal steps', PLANE, [steps, steps + 4]],
  ])('has its declared orders %s', async (_, known, counts) => {
    const { mesh, dense } = await observedOrders(known, method, counts);
    expect(mesh).toBeGreaterThan(order - 0.4);
    expect(mesh).toBeLessThan(order + 0.6);
    expect(dense).toBeGreaterThan(denseOrder - 0.4);
  });
});

test.each([
  ['trapezoid', 16],
  ['collocation(m=2)', 8],
  ['multistep(m=1,r=3)', 32],
])('%s keeps its order with derivatives, a backward axis and complex values', async (method, steps) => {
  const { mesh } = await observedOrders(FORMS, method, [steps, steps + 4]);
  expect(mesh).toBeGreaterThan(resolveMethod(method).rule().order - 0.4);
});

test('simpson takes odd step counts', async () => {
  const [one, coarse, fine] = [
    await errors(LINE, 'simpson', 1),
    await errors(LINE, 'simpson', 15),
    await errors(LINE, 'simpson', 45),
  ];
  expect(one.dense).toBeCloseTo((await errors(LINE, 'trapezoid', 1)).dense, 10);
  expect(coarse.dense / fine.dense).toBeGreaterThan(3 ** 2.8);
});

/** y = 1 + y(t - 1)/2 + ∫y with a history of 0 jumps at t = 1. */
const JUMP = {
  problem: { equation: 'y(t) = 1 + y(t - 1)/2 + int(y(s), s, 0, t)', domain: { t: [0, 2] }, history: 0 },
  exact: (t) => Math.exp(t) + (t > 1 + 1e-12 ? (t * Math.exp(t - 1)) / 2 : 0),
};

test.each([
  'collocation(m=3)',
  'collocation(m=3,nodes=lobatto)',
  'multistep',
  'twostep',
  'simpson',
  'block',
  'fitted(points=2,alpha=0,omega=1)',
])('%s keeps its order across a jump in the solution', async (method) => {
  const { dense } = await observedOrders(JUMP, method, [48]);
  expect(dense).toBeGreaterThan(resolveMethod(method).rule().denseOrder - 0.4);
});

const ABEL = {
  problem: { equation: 'y(t) = sqrt(t) + 4/3*t^1.5 - int(y(s)^2/sqrt(t - s), s, 0, t)', domain: { t: [0, 1] } },
  exact: Math.sqrt,
};

test.each([
  ['trapezoid', 32],
  ['collocation(m=4)', 32],
  ['collocation(m=3,nodes=lobatto)', 32],
  ['collocation(m=8)', 24],
  ['twostep', 128],
])('%s keeps its order with a singular kernel', async (method, steps) => {
  const { dense } = await observedOrders(ABEL, method, [steps]);
  expect(dense).toBeGreaterThan(resolveMethod(method).rule().denseOrder - 0.5);
});
