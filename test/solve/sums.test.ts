import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { solve } from '../../host/node.js';
import { smallDevice } from '../setup/gpu.js';
import { BACKENDS } from '../setup/platform.js';
import { distance, errorOf, example, onLine, planar } from './harness.js';

const GRID = { method: 'trapezoid', steps: [100, 140], estimate: false };
/** Undefined past the diagonal, no product and no convolution. */
const ONE_SIDED = planar('sqrt(0.5 + (1 + t)*(x - z) + t - s)*cos(u(z,s))');
const LINE = { method: 'collocation(m=3)', steps: 2000, estimate: false };

/** The strategy that `auto` took, after checking its whole grid against the direct sum on the CPU. */
async function strategyOf(problem, options, within = 2e-12) {
  const fast = await solve(problem, options);
  const direct = await solve(problem, { ...options, backend: 'cpu', device: undefined, sum: 'direct' });
  expect(direct.report.sum).toEqual({ strategy: 'direct', rank: null });
  expect(distance(fast.grid.values, direct.grid.values)).toBeLessThan(within);
  return fast.report.sum.strategy;
}

describe.each(BACKENDS)('on the $name', ({ options }) => {
  const within = options.precision === 'single' ? 5e-6 : 2e-12;
  test.each([
    ['separable', planar('(x - z)*sin(t - s + u(z,s))'), GRID],
    ['low-rank', example('rational'), GRID],
    ['hierarchical', ONE_SIDED, { ...GRID, steps: [150, 130] }],
  ])('the %s sum gives the direct answer', async (strategy, problem, mesh) => {
    expect(await strategyOf(problem, { ...mesh, ...options }, within)).toBe(strategy);
  });
});

describe('fast sums give the direct answer', () => {
  test.each([
    ['the unknown inside the kernel', example('urysohn'), GRID, 'low-rank'],
    ['a convolution of high rank', example('peaked'), GRID, 'fft'],
    [
      'a high rank',
      planar('-0.1*u(z,s)/(0.01 + x*z/100 + (x - z)^2 + (t - s)^2)'),
      { ...GRID, steps: 200 },
      'hierarchical',
    ],
    [
      'a kink on the diagonal',
      planar('cos(abs(x^2 - z^2) + abs(sin(t) - sin(s))*u(z,s))'),
      { method: 'collocation(m=2)', steps: [50, 60], estimate: false },
      'hierarchical',
    ],
    [
      'exponentials that overflow when split',
      planar('exp(-400*(x - z) - 3*(t - s))*u(z,s)', '1', { x: [0, 5], t: [0, 300] }),
      GRID,
      'separable',
    ],
    [
      'a line integral',
      {
        equation: 'u(x,t) = 1 + int(sin(x*t*u(z,t)), z, 0, x) - int(u(x,s)/(1 + (t - s)^2), s, 0, t)',
        domain: { x: [0, 1], t: [0, 1] },
      },
      { ...GRID, steps: 400 },
      'low-rank',
    ],
    [
      'a starter and carried values',
      example('rational'),
      { method: ['block', 'twostep'], steps: [100, 90], estimate: false },
      'low-rank',
    ],
    [
      'blocks with a starter',
      ONE_SIDED,
      { method: ['multistep(m=2,r=2)', 'simpson'], steps: [70, 131], estimate: false },
      'hierarchical',
    ],
    ['one dimension', onLine('y(t) = 1 + int(sin(t*y(s) - s), s, 0, t)', 2), LINE, 'low-rank'],
    ['a long memory', onLine('y(t) = cos(t) - int(y(s)/(1 + (t - s)^2), s, 0, t)', 200), LINE, 'hierarchical'],
    ['a kink off the diagonal', onLine('y(t) = 1 - int(abs(sin(t - s) - 0.3)*y(s), s, 0, t)'), LINE, 'hierarchical'],
    [
      'a window',
      onLine('y(t) = 1 + int(sqrt(1.1 - (t - s))*cos(y(s)), s, t - 1, t)', 2.5, { history: '1' }),
      LINE,
      'hierarchical',
    ],
    ['a delay', onLine('y(t) = 1 + int(exp(s - t)*sin(y(s)), s, 0, t - 0.7)', 3, { history: '1' }), LINE, 'separable'],
    ['a singular kernel', example('abel'), { ...LINE, steps: 1200 }, 'hierarchical'],
  ])('for %s', async (_, problem, mesh, strategy) => {
    expect(await strategyOf(problem, mesh)).toBe(strategy);
  });

  test.each([
    // The coarse solve that finds the range of u steps over the pulse.
    [
      'a solution that leaves the range first sampled',
      planar('sin(x*u(z,s) + t)', '1 + 30*exp(-((x - 0.53)^2 + (t - 0.47)^2)/0.0001)'),
      GRID,
    ],
    [
      'a narrow feature in the target',
      planar('u(z,s)/(2 + x*s + t*z - exp(-((x - 0.37)^2 + (t - 0.6)^2)/1e-6))'),
      GRID,
    ],
    [
      'a narrow feature in the source',
      planar('u(z,s)*cos(x*t*z + 50*x*exp(-((z - 0.37)^2 + (s - 0.6)^2)/1e-6))'),
      GRID,
    ],
    [
      'a narrow feature in a function',
      {
        ...planar('k(x,z)*u(z,s)/(1 + t*s)'),
        functions: { k: (x, z) => 1 / (1 + x * z) + (Math.abs(x - 0.37) < 1e-3 ? z : 0) },
      },
      { ...GRID, steps: [100, 40] },
    ],
    ['polynomials that cancel when expanded', onLine('y(t) = 1 + int((t - s)^5*y(s), s, 0, t)', 100), LINE],
    ['a Gaussian that overflows when split', onLine('y(t) = 1 + int(exp(s^2 - t^2)*y(s), s, 0, t)', 40), LINE],
    ['a kernel that grows', onLine('y(t) = 1 - int(exp(3*(t - s))*y(s)/(1 + t*s), s, 0, t)', 10), LINE],
  ])('in spite of %s', async (_, problem, mesh) => {
    await strategyOf(problem, mesh, 2e-11);
  });

  test('for random kernels', async () => {
    const leaf = fc.constantFrom(
      '(x - z)',
      '(t - s)',
      'x*s',
      't*z',
      'x',
      'u(z,s)',
      'x*u(z,s)',
      '(t - s)*u(z,s)',
      '0.7',
    );
    const { kernel } = fc.letrec((tie) => ({
      kernel: fc.oneof(
        { maxDepth: 3 },
        leaf,
        fc.tuple(tie('kernel'), fc.constantFrom('+', '-', '*'), tie('kernel')).map(([a, op, b]) => `(${a} ${op} ${b})`),
        fc
          .tuple(
            fc.constantFrom('sin(#)', 'cos(2*#)', 'exp(-(#)^2)', '1/(1 + (#)^2)', 'sqrt(1 + (#)^2)', 'tanh(#)'),
            tie('kernel'),
          )
          .map(([f, a]) => f.replace('#', a)),
      ),
    }));
    const used = new Set();
    const agrees = async (a, b) =>
      void used.add(await strategyOf(planar(`${a}*${b}*cos(u(z,s))/2`), { ...GRID, steps: [70, 80] }));
    await fc.assert(fc.asyncProperty(kernel, kernel, agrees), { seed: 11, numRuns: 25, endOnFailure: true });
    expect([...used]).toEqual(expect.arrayContaining(['separable', 'low-rank']));
  });
});

describe('a sampled convolution kernel', () => {
  const times = Array.from({ length: 301 }, (_, i) => i / 100);
  const data = { k: { axes: [times], values: times.map((t, i) => Math.exp(-t) * (1 + 0.3 * Math.sin(i * i))) } };
  const problem = onLine('y(t) = 1 - int(k(t - s)*sin(y(s))*(1 + s), s, 0, t)', 3, { data });

  test.each(['trapezoid', 'collocation(m=3)', 'multistep(m=2,r=3)', 'block'])(
    'is summed by FFT with %s',
    async (method) => {
      expect(await strategyOf(problem, { method, steps: 1500, estimate: false })).toBe('fft');
    },
  );

  test('is not, where its rounding would swamp a solution that has decayed', async () => {
    const decaying = onLine('y(t) = 1e12*exp(-12*t) + int(k(t - s)*y(s), s, 0, t)', 3, {
      data: { k: { axes: [times], values: times.map((t) => Math.exp(-12 * t)) } },
    });
    expect(await strategyOf(decaying, LINE, 1e-11)).not.toBe('fft');
  });

  test('on the GPU too', async () => {
    const options = { method: 'trapezoid', steps: 1500, estimate: false, backend: 'gpu', precision: 'single' };
    expect(await strategyOf(problem, options, 5e-6)).toBe('fft');
  });
});

test('a tolerance lowers the rank, and the sum stays well within it', async () => {
  const [full, loose] = [
    await solve(example('rational'), GRID),
    await solve(example('rational'), { ...GRID, tol: 1e-4 }),
  ];
  expect(loose.report.sum.rank).toBeLessThan(full.report.sum.rank / 2);
  expect(distance(loose.grid.values, full.grid.values)).toBeLessThan(1e-6);
});

describe('large grids', () => {
  test.each([
    ['in slabs', example('goursat'), { method: 'collocation(m=2)', steps: [200, 150] }],
    ['in slabs that reach back', planar('-u(z,s)'), { method: ['multistep(m=2,r=3)', 'trapezoid'], steps: [250, 230] }],
    ['over several bindings', example('rational'), { method: 'trapezoid', steps: 70, sum: 'direct' }],
  ])('work on a device with small limits, %s', async (_, problem, options) => {
    const device = await smallDevice({ maxStorageBufferBindingSize: 2 ** 16, maxBufferSize: 2 ** 16 });
    await strategyOf(problem, { ...options, backend: 'gpu', device, estimate: false });
    device.destroy();
  });

  test('single precision does not drift over a long axis', async () => {
    const solution = await solve(planar('u(z,s)', '1', { x: [0, 1], t: [0, 2] }), {
      method: 'trapezoid',
      steps: [2000, 600],
      backend: 'gpu',
      precision: 'single',
    });
    const series = (x, t) =>
      Array.from({ length: 20 }, (_, k) => 20 - k).reduce((tail, k) => 1 + (tail * x * t) / (k * k), 1);
    expect(errorOf(solution, series)).toBeLessThan(3e-6);
  });

  test('keep gives the same points and a thinned grid', async () => {
    const options = { method: 'trapezoid', steps: [3000, 2000] };
    const whole = await solve(example('signature'), options);
    const points = [
      [0.7, 0.123456],
      [0.69885, 1],
      [1, 1],
    ];
    const kept = await solve(example('signature'), { ...options, keep: { points, grid: 11 } });
    expect(
      distance(
        points.map((point) => kept.at(...point)),
        points.map((point) => whole.at(...point)),
      ),
    ).toBeLessThan(1e-15);
    expect(kept.grid.axes.map((axis) => axis.length)).toEqual([11, 11]);
    expect(distance(kept.grid.values, whole.sample(kept.grid.axes).values)).toBeLessThan(1e-15);
    expect(() => kept.at(0.5, 0.25)).toThrow(/keep\.points/);
  });
});
