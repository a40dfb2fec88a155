import { describe, expect, test } from 'vitest';
import { nodePlatform } from '../../host/node-platform.js';
import { AbortError, BackendError, InputError, SolveError, solve } from '../../host/node.js';
import { solveOn } from '../../src/solve/solve.js';
import { freshDevice } from '../setup/gpu.js';
import { distance, errorOf, example, failureOf, onLine, planar } from './harness.js';

describe('a failure names its cause and its place', () => {
  test.each([
    ['y(t) = 1 + int(y(s)^2, s, 0, t)', 1, (t) => 1 / (1 - t)],
    ['y(t) = 1 + int(y(s)^3, s, 0, t)', 0.5, (t) => 1 / Math.sqrt(1 - 2 * t)],
    ['y(t) = int(exp(y(s)), s, 0, t)', 1, (t) => -Math.log(1 - t)],
    ['y(t) = int(1 + y(s)^2, s, 0, t)', Math.PI / 2, Math.tan],
  ])('blow-up of %s, with the part before it', async (equation, place, exact) => {
    const error = await failureOf(solve(onLine(equation, 2.1)));
    expect(error).toBeInstanceOf(SolveError);
    expect(error.code).toBe('blow-up');
    expect(error.place[0]).toBeCloseTo(place, 4);
    expect(error.partial.grid.axes[0].at(-1)).toBeGreaterThan(0.9 * place);
    expect(errorOf(error.partial, exact)).toBeLessThan(1e-8);
  });

  test('blow-up in two dimensions', async () => {
    // Liouville's equation: u = -2 log(1 - xt) ends on the hyperbola xt = 1.
    const error = await failureOf(solve(planar('2*exp(u(z,s))', '0', { x: [0, 1.5], t: [0, 1.5] }), { tol: 1e-5 }));
    expect(error.code).toBe('blow-up');
    expect(Math.abs(error.place[0] * error.place[1] - 1)).toBeLessThan(0.02);
    expect(errorOf(error.partial, (x, t) => -2 * Math.log(1 - x * t))).toBeLessThan(1e-5);
  });

  test.each([
    ['y(t) = sqrt(1.3 - t) + int(y(s), s, 0, t)', 'not-finite', /equation is undefined near t = 1\.3\b.*root/],
    ['y(t) = 1 + int(asin(t - s)*y(s), s, 0, t)', 'not-finite', /kernel is undefined near t = 1(\.0+\d)?\b.*asin/],
    ['y(t) = log(t)/t + int(y(s), s, 0, t)', 'not-finite', /undefined near t = 0\b.*(log|division)/],
    ['y(t) = 1 + 900*int(y(s), s, 0, t)', 'not-finite', /outgrows the range.*t = 0\.7/],
    ['y(t) = 1 - int(1/y(s), s, 0, t)', 'newton', /Newton.*near t = 0\.5\b/],
  ])('%s', async (equation, code, message) => {
    const error = await failureOf(solve(onLine(equation, 2)));
    expect(error.message).toMatch(message);
    expect(error.code).toBe(code);
  });

  test.each(['cpu', 'gpu'])('on a given mesh, on the %s', async (backend) => {
    const error = await failureOf(
      solve(onLine('y(t) = 1 + int(y(s)^2, s, 0, t)', 2), { method: 'trapezoid', steps: 200, backend }),
    );
    expect(error.code).toBe('newton');
    expect(error.message).toMatch(/near t = (0\.99|1)\b.*blow up/);
    expect(error.partial.at(0.5)).toBeCloseTo(2, 3);
  });

  test('a failure that only a coarse mesh meets is not reported', async () => {
    // The solution, 1.0001 + cos(200t), comes close to the edge of the kernel's domain.
    const wave = (at) => `(1.0001 + cos(200*${at}))`;
    const solution = await solve(onLine(`y(t) = 2.0001 - int(log(y(s)/${wave('s')}) + 200*sin(200*s), s, 0, t)`, 0.3), {
      tol: 1e-6,
    });
    expect(errorOf(solution, (t) => 1.0001 + Math.cos(200 * t))).toBeLessThan(1e-6);
  });

  test('an equation with two solutions says which it gives', async () => {
    const solution = await solve(onLine('y(t)^2 = 1 + 2*int(y(s), s, 0, t)', 0.5));
    expect(solution.report.warnings.join()).toMatch(/may start at 1 or at -1/);
    expect(errorOf(solution, (t) => 1 + t)).toBeLessThan(1e-8);
  });
});

describe('bad options', () => {
  test.each([
    [{ tolerance: 1e-6 }, /no option "tolerance"/],
    [{ step: 4 }, /Did you mean .?steps/],
    [{ steps: 2.5 }, /whole number/],
    [{ steps: [2, 3, 4] }, /3 step counts for two variables/],
    [{ tol: 0 }, /between 0 and 1/],
    [{ backend: 'cuda' }, /one of auto, cpu, gpu/],
    [{ method: ['taylor', 'euler'] }, /cannot be paired/],
    [{ steps: 4, keep: { points: [[2, 0]] } }, /outside the domain/],
    [{ steps: 1e7 }, /memory limit; about \d+ × \d+ would fit/],
    [{ steps: 20000, method: 'trapezoid', sum: 'direct' }, /GiB.*steps would fit/],
  ])('%j', async (options, message) => {
    const error = await failureOf(solve(example('goursat'), options));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('when the GPU fails', () => {
  // The caller's device stands in for hardware, and `auto` wants it because the CPU says that it is very slow.
  const LARGE = { method: 'trapezoid', steps: 700, precision: 'single' };
  const problem = planar('u(z,s)/(2 + x*s)');
  const slow = { ...nodePlatform, cpu: (threads) => ({ ...nodePlatform.cpu(threads), threads: 1e-3 }) };

  test('auto goes on with the CPU after a lost device, and gpu says what happened', async () => {
    const wanted = (await solve(problem, { ...LARGE, backend: 'cpu' })).at(1, 1);
    const [device, other] = [await freshDevice(), await freshDevice()];
    const solution = await solveOn(slow, problem, { ...LARGE, device, onProgress: () => device.destroy() });
    expect(solution.report.backend).toBe('cpu');
    expect(solution.report.warnings.join()).toMatch(/Continued on the CPU.*lost/);
    expect(solution.at(1, 1)).toBe(wanted);

    const error = await failureOf(
      solve(problem, { ...LARGE, backend: 'gpu', device: other, onProgress: () => other.destroy() }),
    );
    expect(error).toBeInstanceOf(BackendError);
    expect(error.code).toBe('device-lost');
  });

  test('auto goes on with the CPU after a failed allocation', async () => {
    const full = async (request) => ({
      ...(await nodePlatform.gpu({ ...request, hardwareOnly: false })),
      open: () => Promise.reject(new BackendError('allocation', 'Out of memory.')),
    });
    const { report } = await solveOn({ ...slow, gpu: full }, problem, LARGE);
    expect(report).toMatchObject({
      backend: 'cpu',
      warnings: [expect.stringMatching(/Continued on the CPU.*Out of memory/)],
    });
  });

  test('values beyond its range send auto to the CPU', async () => {
    const huge = planar('u(z,s)/(2 + x*s)', '1e60');
    const device = await freshDevice();
    const { report, at } = await solveOn(slow, huge, { ...LARGE, device });
    expect(report).toMatchObject({ backend: 'cpu', warnings: [expect.stringMatching(/range/)] });
    expect(at(1, 0)).toBe(1e60);
    expect((await failureOf(solve(huge, { steps: 2, backend: 'gpu' }))).message).toMatch(/range.*CPU/);
    device.destroy();
  });

  test('auto never takes a software adapter by itself', async () => {
    const software = async (request) =>
      request.hardwareOnly ? Promise.reject(new BackendError('no-adapter', 'None.')) : nodePlatform.gpu(request);
    expect((await solveOn({ ...slow, gpu: software }, problem, LARGE)).report).toMatchObject({
      backend: 'cpu',
      warnings: [],
    });
  });
});

describe('a long solve', () => {
  test('says so before it starts, reports progress, and stops on a signal', async () => {
    const controller = new AbortController();
    const events = [];
    const options = {
      method: 'trapezoid',
      steps: 2000,
      sum: 'direct',
      signal: controller.signal,
      onWarning: (message) => events.push(message),
      onProgress: ({ fraction }) => events.push(fraction) > 2 && controller.abort(),
    };
    expect(await failureOf(solve(example('urysohn'), options))).toBeInstanceOf(AbortError);
    expect(events).toEqual([
      expect.stringMatching(/will take long, roughly \d+ (minutes|hours)/),
      expect.any(Number),
      expect.any(Number),
    ]);
    expect(events[2]).toBeGreaterThan(events[1]);
  });

  test('does not start after the signal', async () => {
    expect((await failureOf(solve(example('goursat'), { signal: AbortSignal.abort() }))).code).toBe('aborted');
  });
});

test('concurrent solves give what they give alone', async () => {
  const jobs = [
    [example('rational'), { method: 'trapezoid', steps: 300 }],
    [example('goursat'), { method: 'trapezoid', steps: 2000 }],
    [example('peaked'), { method: 'trapezoid', steps: 120 }],
    [example('goursat'), { method: 'trapezoid', steps: 60, backend: 'gpu', precision: 'single' }],
    [example('goursat'), { method: 'trapezoid', steps: 90, backend: 'gpu', precision: 'single' }],
    [example('abel'), { tol: 1e-5 }],
  ];
  const together = await Promise.all(jobs.map((job) => solve(...job)));
  for (const [i, job] of jobs.entries())
    expect(distance(together[i].grid.values, (await solve(...job)).grid.values)).toBe(0);
});

test('a parameter sweep compiles once', async () => {
  const programs = new Set();
  const cpu = (threads) => {
    const backend = nodePlatform.cpu(threads);
    return { ...backend, open: (spec) => (programs.add(spec.program), backend.open(spec)) };
  };
  for (const a of [0.5, 1, 2, 3.5]) {
    const problem = onLine('y(t) = 1 - a*int(exp(a*(s - t))*y(s), s, 0, t)', 1, { parameters: { a } });
    const solution = await solveOn({ ...nodePlatform, cpu }, problem, { method: 'collocation(m=7)', steps: 10 });
    expect(solution.at(1)).toBeCloseTo((1 + Math.exp(-2 * a)) / 2, 11);
  }
  expect(programs.size).toBe(1);
});
