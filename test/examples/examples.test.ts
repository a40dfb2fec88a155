// Each worked example against a result that is reached without the solver.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readProblem, solve } from '../../host/node.js';
import { errorOf } from '../solve/harness.js';

const pathOf = (name) => fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));
const rowsOf = (name) =>
  readFileSync(pathOf(name), 'utf8')
    .trim()
    .split('\n')
    .slice(2)
    .map((line) => line.split(',').map(Number));
const total = (terms) => terms.reduce((a, b) => a + b, 0);

async function solved(name, parameters = {}) {
  const { problem, options } = await readProblem(pathOf(`${name}/problem.toml`));
  const solution = await solve({ ...problem, parameters: { ...problem.parameters, ...parameters } }, options);
  expect(solution.report.warnings).toEqual([]);
  return solution;
}

test('the epidemic has the final size of its theory, and the course of a plain time stepping', async () => {
  const [R0, N, seed] = [2, 1e6, 10];
  const density = rowsOf('epidemic/generation-interval.csv').map(([, value]) => value);
  const epidemic = await solved('epidemic');

  // log(N/S) = R0/N·(infections since the start·∫w + seed·∫a·w), once the epidemic is over.
  const [mass, mean] = [total(density), total(density.map((value, day) => day * value))];
  let left = 0;
  for (let k = 0; k < 100; k++) left = N * Math.exp((-R0 / N) * ((N - left) * mass + seed * mean));
  expect(epidemic.at(160)[1] / left).toBeCloseTo(1, 6);

  // The trapezoidal rule, which is explicit as w(0) = 0. At its jump, i counts as the mean of both sides.
  const [perDay, day] = [50, 50];
  const weights = Array.from({ length: 14 * perDay }, (_, k) => {
    const [whole, share] = [Math.floor(k / perDay), (k % perDay) / perDay];
    return ((1 - share) * density[whole] + share * density[whole + 1]) / perDay;
  });
  const infections = [(seed + R0 * mass * seed) / 2];
  let [force, susceptible] = [(R0 * mass * seed) / N, N];
  for (let n = 1; n <= day * perDay; n++) {
    const next = (R0 / N) * total(weights.map((weight, k) => (k > 0 ? weight * (infections[n - k] ?? seed) : 0)));
    susceptible *= Math.exp(-(force + next) / 2 / perDay);
    infections.push((force = next) * susceptible);
  }
  expect(epidemic.at(day)[0] / infections.at(-1)).toBeCloseTo(1, 4);
});

test('fractional relaxation is the Mittag-Leffler function', async () => {
  // E(-t^α) = sin(απ)/(απ) ∫ exp(-t·v^(1/α))/(v² + 2v·cos(απ) + 1) dv, by the trapezoidal rule in log(v).
  const mittagLeffler = (alpha, t) => {
    const angle = alpha * Math.PI;
    const nodes = Array.from({ length: 1200 }, (_, k) => Math.exp((k - 600) / 20));
    const terms = nodes.map((v) => (v * Math.exp(-t * v ** (1 / alpha))) / (v * v + 2 * v * Math.cos(angle) + 1));
    return ((Math.sin(angle) / angle) * total(terms)) / 20;
  };
  expect(errorOf(await solved('fractional-relaxation'), (t) => mittagLeffler(0.7, t))).toBeLessThan(1e-8);
  const slower = await solved('fractional-relaxation', { alpha: 0.4, tau: 2 });
  expect(errorOf(slower, (t) => mittagLeffler(0.4, t / 2))).toBeLessThan(1e-8);
});

test('creep is that of the standard linear solid, as nearly as the samples allow', async () => {
  expect(errorOf(await solved('creep'), (t) => 1 - (2 / 3) * Math.exp(-t / 3))).toBeLessThan(1e-5);
});

test('the signature kernel is the inner product of the signatures', async () => {
  const LEVELS = 13;
  const tensor = (a, b) => a.flatMap((x) => b.map((y) => x * y));
  // Chen's identity: each straight piece multiplies the signature by the exponential of its increment.
  const signatureOf = (rows) =>
    rows.slice(1).reduce(
      (levels, [, east, north], i) => {
        const step = [east - rows[i][1], north - rows[i][2]];
        return levels.map((_, n) =>
          levels
            .slice(1, n + 1)
            .reduce((sum, level, k) => tensor(sum, step).map((x, j) => x / (n - k) + level[j]), levels[0]),
        );
      },
      Array.from({ length: LEVELS }, (_, n) => Array(2 ** n).fill(Number(n === 0))),
    );
  const [first, second] = ['first', 'second'].map((name) => rowsOf(`signature-kernel/${name}-path.csv`));
  const product = (a, b) => {
    const other = signatureOf(b).flat();
    return total(
      signatureOf(a)
        .flat()
        .map((x, i) => x * other[i]),
    );
  };
  const kernel = await solved('signature-kernel');
  expect(kernel.at(1, 1)).toBeCloseTo(product(first, second), 8);
  expect(kernel.at(0.5, 0.3)).toBeCloseTo(product(first.slice(0, 5), second.slice(0, 4)), 8);
});

test('the sine-Gordon problem gives the breather', async () => {
  const breather = (x, t) => 4 * Math.atan((0.75 * Math.sin(0.8 * (x - t))) / Math.cosh(0.6 * (x + t)));
  expect(errorOf(await solved('sine-gordon'), breather)).toBeLessThan(1e-8);
});
