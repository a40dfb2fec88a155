// Whole solves as hardware gets them: their counts, their freedom from races, and what `auto` makes of the counts.

import { describe, expect, test } from 'vitest';
import { SHAPES } from '../../host/gpu/plan/planner.js';
import { nodePlatform } from '../../host/node-platform.js';
import { solve } from '../../host/node.js';
import { gpuPays } from '../../src/engine/choose-backend.js';
import { AbortError, BackendError } from '../../src/errors.js';
import { MACHINES, expectedCounts, modelledSeconds } from '../../src/ir/cost-model.js';
import { solveBatchOn } from '../../src/solve/batch.js';
import { solveOn } from '../../src/solve/solve.js';
import { Interpreter } from '../interpreter/backend.js';
import { COUNTED, countsOf } from '../interpreter/count.js';
import { hardwareLikeDevice } from '../setup/gpu.js';
import { distance, example, onLine, planar } from '../solve/harness.js';
import { validatingDevice } from './devices.js';

const SAMPLE = { dispatches: 1, groups: 1 };
const family = { ...planar('-a*u(z,s)'), parameters: { a: 1 } };
const membersOf = (count: number) => Array.from({ length: count }, (_, i) => ({ parameters: { a: 1 + i / count } }));
const corner = { points: [[1, 1]] };

describe('counts', () => {
  test.each([
    ['goursat', { steps: 4096, keep: corner }, { dispatches: 600, bytesDown: 4e6, sectorRatio: 2 }],
    ['urysohn', { steps: 4096, keep: corner }, { dispatches: 4200, bytesDown: 4e6, sectorRatio: 2 }],
    ['peaked', { steps: 1024, keep: corner }, { longestStretch: 1e4, longest: 2.5e7 }],
    ['sine-gordon', { steps: 24, method: 'collocation(m=8)' }, { longest: 5e5, sectorRatio: 2 }],
  ])('%s stays within its bounds, and near what auto expects', async (name, options, bounds) => {
    let work = 0;
    const counts = await countsOf((platform) => {
      const gpu = async (request) => {
        const backend = await platform.gpu(request);
        return Object.assign(Object.create(backend), { open: (spec) => (({ work } = spec), backend.open(spec)) });
      };
      return solveOn({ ...platform, gpu }, example(name), { ...COUNTED, ...options });
    }, SAMPLE);
    for (const [key, bound] of Object.entries(bounds)) expect(counts[key], key).toBeLessThanOrEqual(bound);
    expect(counts.live).toBeGreaterThan(1500);

    const march = { fronts: 2 * options.steps + 1, cells: (options.steps + 1) ** 2 };
    const [expected, counted] = [expectedCounts({ work, march }, 'single'), counts].map((each) =>
      modelledSeconds(each, MACHINES.typical),
    );
    expect(Math.abs(Math.log(expected / counted))).toBeLessThan(Math.log(3));
  });

  test('a batch shares its dispatches', async () => {
    const options = { ...COUNTED, steps: 256, keep: corner };
    const counts = await countsOf((platform) => solveBatchOn(platform, family, membersOf(256), options), SAMPLE);
    expect(counts.dispatches).toBeLessThanOrEqual(100);
    expect(counts.live).toBeGreaterThan(16_000);
  });

  test('the cells after a blow-up cost no more than solved ones', async () => {
    // u = -2 log(1 - xt) ends on the hyperbola xt = 1, and three quarters of the larger square lie beyond it.
    const operations = async (side: number) => {
      const interpreter = new Interpreter({ shape: SHAPES.software });
      const problem = planar('2*exp(u(z,s))', '0', { x: [0, side], t: [0, side] });
      const options = { backend: 'gpu', method: 'trapezoid', steps: 100, estimate: false };
      const failed = await solveOn(interpreter.platform, problem, options).then(
        () => false,
        ({ code }) => code,
      );
      return { failed, total: interpreter.tally.total };
    };
    const [solved, blownUp] = [await operations(0.9), await operations(4)];
    expect([solved.failed, blownUp.failed]).toEqual([false, expect.stringMatching(/blow-up|newton/)]);
    expect(blownUp.total).toBeLessThan(2 * solved.total);
  });
});

describe('the interpreter finds no fault', () => {
  const platform = () => new Interpreter({ shape: { ...SHAPES.hardware, size: 32 } }).platform;
  const times = Array.from({ length: 31 }, (_, i) => i / 10);
  const data = { k: { axes: [times], values: times.map((t, i) => Math.exp(-t) * (1 + 0.3 * Math.sin(i * i))) } };

  test.each([
    ['low-rank', planar('u(z,s)/(20 + x*s + t*z)'), 72],
    ['hierarchical', onLine('y(t) = 1 - int(y(s)/(0.01 + (t - s)^2 + sin(t*s)^2/9), s, 0, t)'), 1800],
    ['fft', onLine('y(t) = 1 - int(k(t - s)*y(s), s, 0, t)', 3, { data }), 1500],
  ])('in the %s sum', async (strategy, problem, steps) => {
    const options = { method: 'trapezoid', steps, estimate: false };
    const { report, grid } = await solveOn(platform(), problem, { ...options, backend: 'gpu' });
    expect(report.sum.strategy).toBe(strategy);
    expect(distance(grid.values, (await solve(problem, { ...options, sum: 'direct' })).grid.values)).toBeLessThan(
      1e-11,
    );
  });

  test('in a batch that keeps one point', async () => {
    const options = { method: 'collocation(m=3)', steps: 6, estimate: false, backend: 'gpu', keep: corner };
    const members = membersOf(5);
    const solutions = await solveBatchOn(platform(), family, members, options);
    // Σ (-a)^k / k!²
    const series = (a: number, k = 1): number => (k > 20 ? 1 : 1 - (a / k ** 2) * series(a, k + 1));
    const exact = members.map(({ parameters }) => series(parameters.a));
    expect(
      distance(
        solutions.map((solution) => solution.at(1, 1)),
        exact,
      ),
    ).toBeLessThan(1e-8);
  });
});

test('a real compiler takes the teams of a cell and of a sum', async () => {
  const options = { method: 'collocation(m=3)', steps: 4, estimate: false, precision: 'single', backend: 'gpu' };
  const device = await hardwareLikeDevice();
  const { report, grid } = await solve(example('rational'), { ...options, device, sum: 'direct' });
  const wanted = await solve(example('rational'), { ...options, backend: 'cpu' });
  expect(report.adapter).toBe('disguised adapter');
  expect(distance(grid.values, wanted.grid.values)).toBeLessThan(2e-6);
});

test('large solves of every kind give valid WGSL', async () => {
  const device = await validatingDevice();
  for (const [name, method, steps] of [
    ['urysohn', 'collocation(m=4)', 64],
    ['peaked', 'trapezoid', 300],
    ['one-sided', 'collocation(m=3)', 20],
    ['delay-window', 'multistep', 300],
  ])
    await expect(solve(example(name), { ...COUNTED, method, steps, device })).resolves.toMatchObject({
      report: { backend: 'gpu' },
    });
});

describe('auto, beside two threads,', () => {
  const cpu = () => ({ ...nodePlatform.cpu(2), threads: 2 });

  /** Whether it asks for a GPU. The solve is stopped as soon as that is decided. */
  async function asks(problem, options, members = [{}]) {
    let asked = false;

    const controller = new AbortController();
    const gpu = async () => {
      asked = true;
      controller.abort();
      throw new BackendError('no-adapter', 'None.');
    };
    const stops = { signal: controller.signal, onProgress: () => controller.abort() };
    const all = { method: 'trapezoid', estimate: false, precision: 'single', ...stops, ...options };
    await solveBatchOn({ cpu, gpu }, problem, members, all).catch((error) => expect(error).toBeInstanceOf(AbortError));
    return asked;
  }

  test('takes a GPU for wide work', async () => {
    expect(await asks(example('urysohn'), { steps: 4096, keep: corner })).toBe(true);
    expect(await asks(family, { steps: 2048, keep: corner }, membersOf(256))).toBe(true);
  });

  test('keeps small work on the CPU', async () => {
    expect(await asks(example('urysohn'), { steps: 256 })).toBe(false);
  });

  test('keeps on the CPU the same work if it is nearly serial', () => {
    const pays = (fronts: number) =>
      gpuPays({ ...nodePlatform, cpu }, { precision: 'double' }, { work: 1e11, march: { fronts, cells: 4e7 } });
    expect([pays(13_000), pays(1e7)]).toEqual([true, false]);
  });
});
