import { describe, expect, test } from 'vitest';
import { SHAPES } from '../../host/gpu/plan/planner.js';
import { solve } from '../../host/node.js';
import { solveOn } from '../../src/solve/solve.js';
import { Interpreter } from '../interpreter/backend.js';
import { BACKENDS } from '../setup/platform.js';
import { distance, errorOf, example, onLine, planar } from './harness.js';
import { oracle } from './oracle.js';

const LINES = {
  equation:
    'u(p,q) = 1 + int(sin(u(a,q))*p, a, 1, p)/2 - int(u(p,b)/(2 + q*b), b, -1, q) + int(int(u(a,b)^2*cos(p*b), b, -1, q), a, 1, p)/9',
  domain: { p: [1, 2], q: [-1, 0.5] },
};
const SAMPLED = {
  ...onLine('y(t) = 1 - int(k(t - s)*g(y(s)), s, 0, t)', 2),
  data: {
    k: { axes: [[0, 0.3, 0.5, 1.2, 2]], values: [1, 0.7, 0.8, 0.2, 0.1] },
    g: { axes: [[-2, -1, 0, 1, 2]], values: [-1, -0.9, 0, 0.8, 1], interpolation: 'cubic' },
  },
};

// Each takes another path through the kernels. Shaders are slow to compile here, so the GPU takes only those
// marked, in one precision each.
const CASES = [
  {
    name: 'nodal cells',
    problem: example('urysohn'),
    method: ['collocation(m=2)', 'trapezoid'],
    steps: [3, 5],
    gpu: 'single',
  },
  {
    name: 'points before the diagonal only',
    problem: planar('abs(x - z)*u(z,s)^2/(1 + t*s)'),
    method: ['collocation(m=2,nodes=gauss)', 'collocation(m=3)'],
    steps: [3, 2],
    gpu: 'double',
  },
  {
    name: 'running sums with exponentials',
    problem: planar('exp(-3*(x - z) + t - s)*cos(x - z)*u(z,s)^2'),
    method: ['trapezoid', 'collocation(m=2)'],
    steps: [6, 3],
    gpu: 'double',
  },
  {
    name: 'line integrals on a shifted box',
    problem: LINES,
    method: ['trapezoid', 'euler'],
    steps: [4, 5],
    gpu: 'single',
  },
  {
    name: 'carried values and starters',
    problem: example('rational'),
    method: ['simpson', 'twostep'],
    steps: [3, 3],
    gpu: 'double',
  },
  {
    name: 'carried values on both axes',
    problem: planar('(x - z + 1)*u(z,s)'),
    method: ['twostep(order=2)', 'multistep(m=1,r=2,nodes=[0.9])'],
    steps: [2, 3],
  },
  {
    name: 'a system',
    problem: example('system-2d'),
    method: ['collocation(m=2)', 'collocation(m=2,nodes=lobatto)'],
    steps: [2, 3],
    gpu: 'single',
  },
  {
    name: 'a stiff cell',
    problem: planar('-300*u(z,s)'),
    method: ['collocation(m=3)', 'collocation(m=3)'],
    steps: [2, 2],
  },
  {
    name: 'an implicit left side',
    problem: onLine('y(t) + y(t)^3/5 = exp(int(cos(t*y(s)), s, 0, t)/4)/2'),
    method: ['block'],
    steps: [8],
  },
  { name: 'a window', problem: example('delay-sine'), method: ['collocation(m=2)'], steps: [8], gpu: 'single' },
  { name: 'a delay', problem: example('delay-kink'), method: ['multistep(m=2,r=2)'], steps: [12] },
  { name: 'a singular kernel', problem: example('abel'), method: ['collocation(m=3)'], steps: [5] },
  { name: 'sampled data', problem: SAMPLED, method: ['collocation(m=2)'], steps: [7], gpu: 'single' },
];

// Workgroups of one warp are quicker to interpret, and hold teams and tiles all the same.
test.each(CASES)(
  'as shaped for hardware, runs without a race or a stray access: $name',
  async ({ problem, method, steps }) => {
    const { platform } = new Interpreter({ shape: { ...SHAPES.hardware, size: 32 } });
    const solution = await solveOn(platform, problem, { backend: 'gpu', method, steps, estimate: false });
    const corner = [solution.at(...solution.grid.axes.map((axis) => axis.at(-1)))].flat();
    expect(distance(corner, oracle(problem, method, steps))).toBeLessThan(1e-12);
  },
);

describe.each(BACKENDS)('on the $name', ({ options }) => {
  const within = options.precision === 'single' ? 2e-6 : 1e-12;

  test.each(CASES.filter(({ gpu }) => gpu === options.precision || options.backend === 'cpu'))(
    'agrees with plain evaluation: $name',
    async ({ problem, method, steps }) => {
      const wanted = oracle(problem, method, steps);
      for (const sum of options.backend === 'cpu' ? ['auto', 'direct'] : ['auto']) {
        const solution = await solve(problem, { ...options, method, steps, sum, estimate: false });
        expect(solution.report).toMatchObject(options);
        expect(distance([solution.at(...solution.grid.axes.map((axis) => axis.at(-1)))].flat(), wanted)).toBeLessThan(
          within,
        );
      }
    },
  );

  test('takes functions of the target point or of the source point', async () => {
    const functions = { f: (x, t) => Math.exp(x * t) - x * t, w: (z, s) => Math.exp(-z * s) };
    const solution = await solve(
      { ...planar('w(z,s)*u(z,s)', 'f(x,t)'), functions },
      { ...options, method: 'collocation(m=5)', steps: 8, estimate: false },
    );
    expect(errorOf(solution, (x, t) => Math.exp(x * t))).toBeLessThan(Math.max(within, 1e-8));
  });
});

describe('the solution', () => {
  test('has a row-major grid in the order of the arguments', async () => {
    const problem = {
      equation: 'w(b,a) = a + 10*b - a*b*(a + 10*b)/2 + int(int(w(q,p), p, 0, a), q, 0, b)',
      domain: { a: [0, 1], b: [0, 2] },
    };
    const { grid, variables, report } = await solve(problem, { method: 'trapezoid', steps: [4, 2] });
    expect(variables).toEqual(['b', 'a']);
    expect(report.steps).toEqual([4, 2]);
    expect(grid.axes.map((axis) => [...axis])).toEqual([
      [0, 0.5, 1, 1.5, 2],
      [0, 0.5, 1],
    ]);
    expect(
      distance(
        grid.values,
        [0, 5, 10, 15, 20].flatMap((b) => [b, b + 0.5, b + 1]),
      ),
    ).toBeLessThan(1e-14);
  });

  test('refuses a point outside the domain, or with a coordinate missing', async () => {
    const solution = await solve(example('goursat'), { steps: 2 });
    expect(() => solution.at(0.5, 1.01)).toThrow(/t = 1.01 is outside the domain/);
    expect(() => solution.at(NaN, 0)).toThrow(/x = NaN/);
    expect(() => solution.at(0.5)).toThrow(/two coordinates \(x, t\)/);
  });

  test('lists the unknowns of a system in turn', async () => {
    const { grid, report } = await solve(example('rotation'), { method: 'collocation(m=8)', steps: 10 });
    const times = [...grid.axes[0]];
    expect(distance(grid.values, [...times.map(Math.cos), ...times.map(Math.sin)])).toBeLessThan(1e-12);
    expect(report.maxError).toBeLessThan(1e-12);
  });
});

test('the default method calls a kernel only where the source precedes the target', async () => {
  let least = Infinity;
  const k = (a, b) => ((least = Math.min(least, a, b)), 1 / (1 + a + b));
  await solve({ ...planar('k(x - z, t - s)*u(z,s)'), functions: { k } }, { steps: 5 });
  expect(least).toBeGreaterThanOrEqual(0);
  expect(least).toBeLessThan(0.01);
});

test('a cell of 64 unknowns is solved when it is stiff', async () => {
  const solution = await solve(example('stiff-quadratic'), { method: 'collocation(m=8)', steps: 16 });
  expect(solution.report.maxError).toBeLessThan(1e-6);
});
