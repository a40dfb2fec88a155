import { describe, expect, test } from 'vitest';
import { AbortError, EquationError, SolveError, solve, solveBatch } from '../../host/node.js';
import { nodePlatform } from '../../host/node-platform.js';
import { seededRandom } from '../../src/numerics/random.js';
import { solveBatchOn } from '../../src/solve/batch.js';

const LINE = { t: [0, 1] };
const SQUARE = { x: [0, 1], t: [0, 1] };
const sweep = (values, name = 'a') => values.map((value) => ({ parameters: { [name]: value } }));
const even = (steps) => Float64Array.from({ length: steps + 1 }, (_, i) => i / steps);
const random = seededRandom(3);
const walk = (steps, interpolation = 'linear', place = 1) => ({
  axes: [even(steps)],
  values: even(steps).map(() => (place += (random() - 0.5) / Math.sqrt(steps))),
  interpolation,
});
const withData = (count, make) => Array.from({ length: count }, () => ({ data: make() }));

/** The solutions, and how many instances each session had. */
async function counted(problem, members, options) {
  const sessions = [];
  const cpu = (threads) => {
    const backend = nodePlatform.cpu(threads);
    return { ...backend, open: (spec) => (sessions.push(spec.instances), backend.open(spec)) };
  };
  return { solutions: await solveBatchOn({ ...nodePlatform, cpu }, problem, members, options), sessions };
}

describe('a member gets what solve gives it', () => {
  const fixed = (steps, method = undefined) => ({ steps, method, estimate: false });
  const grid = () => ({ axes: [even(4), even(3)], values: Array.from({ length: 20 }, random) });
  // prettier-ignore
  test.each([
    ['a rate', 'y(t) = 1 - int(exp(-a*(t - s))*y(s)^2, s, 0, t)', sweep([0, 1, -2, 7, 3]), fixed(20), [5]],
    ['a start value', 'y(t)^3 + y(t) = a - int(y(s), s, 0, t)', sweep([0.1, 30, -4]), fixed(20), [3]],
    ['a direct sum', 'y(t) = 1 - int(y(s)/(1 + a*(t - s)^2), s, 0, t)', sweep([1, 2, 3]), fixed(12, 'multistep'), [3]],
    ['a delay, which is structure', 'y(t) = 1 - int(y(s), s, 0, t - a)', sweep([0.2, 0.3, 0.2, 0.3]), fixed(10), [2, 2]],
    ['a kernel that is rough past the diagonal for some', 'y(t) = 1 - int(y(s)/(a + t - s), s, 0, t)', sweep([1, 0.01, 2, 0.02]), fixed(10), [2, 2]],
    ['a low-rank sum', 'y(t) = a - int(y(s)/(2 + t*s), s, 0, t)', sweep([1, 2, 3]), fixed(6000, 'trapezoid'), [3]],
    ['a low-rank sum of other kernels', 'y(t) = 1 - int(y(s)/(a + t*s), s, 0, t)', sweep([1, 2, 1]), fixed(6000, 'trapezoid'), [2, 1]],
    ['a start from a series', 'y(t) = a - int(y(s)^2, s, 0, t)', sweep([1, 2]), fixed(8, 'twostep(start=taylor)'), undefined],
    ['a known integral of data', 'y(t) = int(k(s), s, 0, t) - int(y(s), s, 0, t)', withData(2, () => ({ k: walk(5) })), fixed(10), [1, 1]],
    ['sampled kernels', 'y(t) = k(t) - int(k(t - s)*y(s), s, 0, t)', withData(3, () => ({ k: walk(8) })), fixed(16), [3]],
    ['sampled kernels by FFT', 'y(t) = 1 - int(k(t - s)*y(s), s, 0, t)', withData(2, () => ({ k: walk(50, 'cubic') })), fixed(6000, 'trapezoid'), [2]],
    ['splines and their slopes', "y(t) = k(t)^2 + k(0.5) - int(k'(s)*y(s), s, 0, t)", withData(3, () => ({ k: walk(8, 'cubic') })), fixed(16), [3]],
    ['data inside data, whose reach is checked', 'y(t) = k(k(t)/9) - int(y(s), s, 0, t)', withData(3, () => ({ k: walk(8, 'cubic') })), fixed(16), [1, 1, 1]],
    ['data of other lengths', 'y(t) = k(t) - int(y(s), s, 0, t)', [4, 5, 4].map((steps) => ({ data: { k: walk(steps) } })), fixed(20), [2, 1]],
    ['the first kind', 'k(t) - k(0) = int(y(s), s, 0, t)', withData(2, () => ({ k: walk(8, 'cubic') })), fixed(8), undefined],
    ['a plane', 'u(x,t) = 1 - a*int(int(u(z,s)^2/(1 + x*z + t*s), z, 0, x), s, 0, t)', sweep([1, 2, 3]), fixed(5, 'collocation(m=2)'), [3]],
    ['data on a plane', 'u(x,t) = c(x, t) - int(int(u(z,s), z, 0, x), s, 0, t)', withData(3, () => ({ c: grid() })), fixed(12, 'trapezoid'), [3]],
    ['a tolerance', 'y(t) = 1 - a*int((t - s)*y(s), s, 0, t)', sweep([1, 2, 4000]), { tol: 1e-9 }, undefined],
  ])('%s', async (_, equation, members, options, together) => {
    const problem = { equation, domain: equation[0] === 'u' ? SQUARE : LINE, ...(equation.includes('t - a') && { history: 1 }) };
    const { solutions, sessions } = await counted(problem, members, options);
    if (together) expect(sessions).toEqual(together);
    for (const [k, member] of members.entries()) {
      const alone = await solve({ ...problem, ...member }, options);
      const { seconds: __, errorEstimate: ___, ...report } = alone.report;
      expect(solutions[k].report).toMatchObject(report);
      const errors = alone.grid.values.map((value, i) => Math.abs(value - solutions[k].grid.values[i]));
      expect(Math.max(...errors)).toBeLessThan(1e-12);
    }
  });
});

test('a sweep has the exact solutions, over several sessions, with only points kept', async () => {
  const rates = Array.from({ length: 2500 }, (_, k) => k / 500 - 2);
  const solutions = await solveBatch({ equation: 'y(t) = 1 + a*int(y(s), s, 0, t)', domain: LINE }, sweep(rates), {
    steps: 128,
    keep: { points: [[0.3]] },
  });
  const errors = solutions.map((solution, k) => Math.abs(solution.at(0.3) - Math.exp(0.3 * rates[k])));
  expect(Math.max(...errors)).toBeLessThan(1e-10);
});

test('new values of the same shape are never mistaken for the old', async () => {
  const k = walk(6);
  const problem = { equation: "y(t) = 1 + int(k'(s)*y(s), s, 0, t)", domain: LINE, data: { k } };
  for (const change of [0, 0.5, -0.25]) {
    k.values[6] += change;
    expect((await solve(problem)).at(1)).toBeCloseTo(Math.exp(k.values[6] - k.values[0]), 8);
  }
});

test('a pass that is kept ready takes the values of each later solve', async () => {
  const problem = { equation: "y(t) = a + int(exp(b*(t - s))*k'(s)*y(s), s, 0, t)", domain: LINE };
  for (const [a, b, slope] of [
    [1, 0, 1],
    [2, 0, 1],
    [2, -1, 3],
    [-1, 0.5, -2],
  ]) {
    const data = { k: { axes: [[0, 1]], values: [0, slope] } };
    const solution = await solve({ ...problem, parameters: { a, b }, data }, { steps: 32, estimate: false });
    expect(solution.at(1)).toBeCloseTo((a * (b + slope * Math.exp(b + slope))) / (b + slope), 9);
  }
});

test('the signature kernels of straight paths are Bessel functions', async () => {
  const line = (slope) => ({ axes: [even(64)], values: even(64).map((t) => slope * t) });
  const slopes = [0.5, 1, -2];
  const solutions = await solveBatch(
    { equation: "u(x,t) = 1 + int(int(p'(z)*q'(s)*u(z,s), z, 0, x), s, 0, t)", domain: SQUARE, data: { q: line(1) } },
    slopes.map((slope) => ({ data: { p: line(slope) } })),
    {
      method: 'trapezoid',
      steps: 64,
      keep: {
        points: [
          [1, 1],
          [0.5, 0.25],
        ],
      },
    },
  );
  const series = (x, n = 0, term = 1) => (n > 20 ? 0 : term + series(x, n + 1, (term * x) / (n + 1) ** 2));
  slopes.forEach((slope, k) => {
    expect(solutions[k].at(1, 1)).toBeCloseTo(series(slope), 3);
    expect(solutions[k].at(0.5, 0.25)).toBeCloseTo(series(slope / 8), 4);
  });
});

test.each([{ steps: 40 }, { tol: 1e-8 }])('a member that fails leaves the others whole, with %o', async (options) => {
  const problem = { equation: 'y(t) = 1 + a*int(y(s)^2, s, 0, t)', domain: LINE };
  const [first, second, third, fourth] = await solveBatch(problem, sweep([2, 0.5, 4, -1]), options);
  for (const [error, a] of [
    [first, 2],
    [third, 4],
  ]) {
    expect(error).toBeInstanceOf(SolveError);
    expect(Math.abs(error.place[0] - 1 / a)).toBeLessThan(0.06);
  }
  expect(second.at(1)).toBeCloseTo(2, 7);
  expect(fourth.at(1)).toBeCloseTo(0.5, 7);
});

test('bad input rejects the call, and names the member', async () => {
  const problem = {
    equation: 'y(t) = f(a*t) + int(y(s), s, 0, t)',
    domain: LINE,
    functions: { f: (x) => (x < 2 ? x : 'no') },
  };
  const good = { parameters: { a: 1 } };
  for (const bad of [
    null,
    { parameter: {} },
    { parameters: { a: 'x' } },
    {},
    { parameters: { a: 9 } },
    { ...good, data: { k: 1 } },
  ])
    await expect(solveBatch(problem, [good, good, bad], { steps: 4 })).rejects.toThrow(/^Member 2: /);
  await expect(solveBatch({ ...problem, equation: 'y(t) = (' }, [good])).rejects.toBeInstanceOf(EquationError);
  await expect(solveBatch(problem, good)).rejects.toThrow(/are a list/);
  expect(await solveBatch(problem, [])).toEqual([]);
});

test('progress rises, and a signal ends the batch', async () => {
  const controller = new AbortController();
  const fractions = [];
  const onProgress = ({ fraction }) => fractions.push(fraction) > 2 && controller.abort();
  const problem = { equation: 'u(x,t) = 1 - a*int(int(sin(u(z,s)), z, 0, x), s, 0, t)', domain: SQUARE };
  const members = sweep(Array.from({ length: 5000 }, (_, k) => k / 5000));
  const options = { method: 'trapezoid', steps: 256, keep: {}, signal: controller.signal, onProgress };
  await expect(solveBatch(problem, members, options)).rejects.toBeInstanceOf(AbortError);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBeLessThan(0.9);
});

test.each(['trapezoid', 'collocation(m=2)', 'multistep', 'twostep', 'simpson', 'block'])(
  'rows that are not kept are written over only when nothing needs them: %s',
  async (method) => {
    const problem = { equation: 'u(x,t) = 1 - int(int(cos(x*s)*u(z,s), z, 0, x), s, 0, t)', domain: SQUARE };
    const options = { method, steps: [40, 8], estimate: false };
    const points = [
      [1, 1],
      [0.33, 0.71],
    ];
    const [whole, kept] = [await solve(problem, options), await solve(problem, { ...options, keep: { points } })];
    for (const point of points) expect(kept.at(...point)).toBeCloseTo(whole.at(...point), 14);
  },
);

test('a later batch is not misled by samples that the caller has changed in place', async () => {
  const axis = Float64Array.of(0, 0.5, 1);
  const lists = [new Float64Array(3), new Float64Array(3)];
  const members = lists.map((values) => ({ data: { g: { axes: [axis], values } } }));
  // The analysis of a known integral reads the values.
  const problem = { equation: 'y(t) = int(g(s), s, 0, t) + int(y(s), s, 0, t)', domain: { t: [0, 1] } };
  for (const levels of [
    [1, 2],
    [5, 3],
    [3, 7],
  ]) {
    lists.forEach((values, k) => values.fill(levels[k]));
    const solutions = await solveBatch(problem, members);
    solutions.forEach((solution, k) => expect(solution.at(1)).toBeCloseTo(levels[k] * (Math.E - 1), 7));
  }
});
