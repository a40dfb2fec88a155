import { describe, expect, test } from 'vitest';
import { solve } from '../../host/node.js';
import { errorOf, example, onLine, planar } from './harness.js';

describe('the mesh', () => {
  test('is refined on the axis that needs it', async () => {
    const solution = await solve(planar('-60*u(z,s)', 'sin(60*x) + sin(t)'), { tol: 1e-9 });
    expect(errorOf(solution, (x, t) => Math.sin(60 * x + t))).toBeLessThan(1e-9);
    expect(solution.report.steps[0]).toBeGreaterThan(4 * solution.report.steps[1]);
  });

  test('is refined on the axis along which the kernel oscillates, though the solution is constant', async () => {
    const solution = await solve(planar('cos(150*s)*u(z,s)', '1 - x*sin(150*t)/150'), { tol: 1e-10 });
    expect(errorOf(solution, () => 1)).toBeLessThan(1e-10);
    expect(solution.report.steps[1]).toBeGreaterThan(3 * solution.report.steps[0]);
  });

  test('follows a layer with few steps', async () => {
    const solution = await solve(onLine('y(t) = 1 - 1e7*int(y(s), s, 0, t)'), { tol: 1e-9 });
    expect(solution.at(1e-7)).toBeCloseTo(Math.exp(-1), 9);
    expect(solution.report.steps[0]).toBeLessThan(400);
  });

  test('finds a pulse in a kernel that no node would hit', async () => {
    const solution = await solve(onLine('y(t) = 1 + int(1e6*exp(-1e12*(s - 0.3217)^2)*y(s), s, 0, t)'));
    expect(solution.at(1)).toBeCloseTo(Math.exp(Math.sqrt(Math.PI)), 7);
  });

  test('finds a pulse in a function that it cannot see into', async () => {
    const functions = {
      dose: (s) => (Math.abs(s - 0.4321) < 5e-4 ? 1000 * (1 + Math.cos(2000 * (s - 0.4321) * Math.PI)) : 0),
    };
    expect((await solve(onLine('y(t) = 1 + int(dose(s)*y(s), s, 0, t)', 1, { functions }))).at(1)).toBeCloseTo(
      Math.E,
      7,
    );
  });

  test('spends few steps on the knots of a spline in such a function', async () => {
    const functions = { f: (s) => Math.cos(s) + 3 * Math.max(0, s - 0.47) ** 3 };
    const solution = await solve(onLine('y(t) = 1 + int(f(s)*y(s), s, 0, t)', 1, { functions }));
    expect(solution.at(1)).toBeCloseTo(Math.exp(Math.sin(1) + 0.75 * 0.53 ** 4), 7);
    expect(solution.report.steps[0]).toBeLessThan(70);
  });

  test('has a break where such a function jumps', async () => {
    const functions = { on: (t) => Number(t >= 0.3217) };
    const solution = await solve(onLine('y(t) = on(t) - int(y(s), s, 0, t)', 1, { functions }));
    expect(solution.report.warnings).toEqual([]);
    expect(errorOf(solution, (t) => functions.on(t) * Math.exp(0.3217 - t))).toBeLessThan(1e-12);
  });

  test.each([
    'trapezoid',
    'simpson',
    'block',
    'twostep',
    'multistep(m=2,r=3)',
    'collocation(m=3,nodes=gauss)',
    'fitted(points=3,omega=1)',
  ])('meets the tolerance with %s', async (method) => {
    const solution = await solve(example('quadratic-memory'), { method, tol: 1e-6 });
    expect(errorOf(solution, Math.cos)).toBeLessThan(1e-6);
    expect(solution.report.warnings).toEqual([]);
  });
});

describe('a tolerance out of reach is said to be so', () => {
  test('below the precision', async () => {
    const { report } = await solve(example('long-memory'), { tol: 1e-18 });
    expect(report.warnings.join()).toMatch(/not reached.*limit of double precision/);
    expect(report.errorEstimate).toBeLessThan(1e-12);
  });

  test('in single precision', async () => {
    const solution = await solve(onLine('y(t) = 1 - int(y(s), s, 0, t)'), { backend: 'gpu', precision: 'single' });
    expect(solution.report.warnings.join()).toMatch(/not reached.*single precision/);
    expect(errorOf(solution, (t) => Math.exp(-t))).toBeLessThan(solution.report.errorEstimate);
  });

  test('when the equation amplifies rounding', async () => {
    const solution = await solve(onLine('y(t) = sin(t) + 25*(cos(t) - 1) + 25*int(y(s), s, 0, t)'), { tol: 1e-10 });
    expect(solution.report.warnings.join()).toMatch(/not reached.*conditioning/);
    expect(errorOf(solution, Math.sin)).toBeLessThan(10 * solution.report.errorEstimate);
  });

  test('at a jump that is too close to an end to be located', async () => {
    const functions = { wave: (t) => Math.sign(Math.cos(t)) };
    const solution = await solve(onLine('y(t) = wave(t) - int(y(s) - wave(s), s, 0, t)', 1.571, { functions }));
    expect(solution.report.warnings.join()).toMatch(/jumps.* at t = 1\.5707963/);
    expect(errorOf(solution, functions.wave)).toBeLessThan(1e-8);
  });
});

describe('with given steps', () => {
  test('a small problem gets an estimate close to its error', async () => {
    const solution = await solve(example('sine-gordon'), { method: 'trapezoid', steps: 40 });
    const ratio = solution.report.errorEstimate / errorOf(solution, (x, t) => 4 * Math.atan(Math.exp(x + t - 4)));
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(3);
  });

  test('a mesh that is far too coarse, or misses the tolerance, gets a warning', async () => {
    expect((await solve(example('bessel'), { method: 'trapezoid', steps: 6 })).report.warnings.join()).toMatch(
      /error is about/,
    );
    expect(
      (await solve(example('goursat'), { method: 'trapezoid', steps: 500, tol: 1e-9 })).report.warnings.join(),
    ).toMatch(/above the tolerance/);
  });

  test('a rate that is poor by chance does not inflate the estimate', async () => {
    const problem = onLine('y(t) = 1 - 9*int((t - s)*y(s), s, 0, t)', 1.069);
    const solution = await solve(problem, { method: 'collocation(m=1)', steps: 64 });
    expect(solution.report.errorEstimate).toBeLessThan(3 * errorOf(solution, (t) => Math.cos(3 * t)));
  });

  test('a large problem claims nothing', async () => {
    expect((await solve(example('goursat'), { steps: 100 })).report.errorEstimate).toBeNull();
  });
});

test.each([1e-200, 1e50, 1e200])('values of size %s keep their relative accuracy', async (size) => {
  const solution = await solve(planar('u(z,s)', `${size}*(exp(x) + exp(t) - 1)`), {
    steps: 8,
    method: 'collocation(m=6)',
  });
  expect(solution.at(1, 1) / size).toBeCloseTo(Math.exp(2), 12);
});

test('Newton gets away from an infinite slope', async () => {
  // With w = sqrt(y): t = 2w - 2 log(1 + w).
  const w = Math.sqrt(
    (await solve(onLine('y(t) = t + int(sqrt(y(s)), s, 0, t)'), { method: 'trapezoid', steps: 2000 })).at(1),
  );
  expect(2 * w - 2 * Math.log(1 + w)).toBeCloseTo(1, 4);
});

test('a solve that gains too slowly ends with a warning', async () => {
  const { report } = await solve(onLine('y(t) = 1 - int(y(s), s, 0, t)'), { method: 'euler', tol: 1e-10 });
  expect(report.warnings.join()).toMatch(/not reached.*too slowly/);
});
