import { expect, test } from 'vitest';
import { readData } from '../../host/formats/data/read.js';
import { solve } from '../../host/node.js';
import { failureOf } from '../solve/harness.js';

const { exp } = Math;
const PLACES = Array.from({ length: 21 }, (_, k) => k / 20);
const kernel = (t, s) => exp(t * t - s * s);
const half = (beyond, of = kernel, interpolation = 'cubic') => ({
  axes: [PLACES, PLACES],
  values: PLACES.map((t) => PLACES.map((s) => (s > t ? beyond : of(t, s)))),
  interpolation,
});
const LINE = { equation: 'y(t) = exp(t^2) + int(K(t,s)*y(s), s, 0, t)', domain: { t: [0, 1] } };
const SWAPPED = { equation: 'y(t) = 1 + int(K(s,t)*y(s), s, 0, t)', domain: { t: [0, 1] } };
const COARSE = { steps: 10, estimate: false };

test.each([NaN, null, 0])('a sampled kernel may hold %s beyond its diagonal', async (beyond) => {
  const solution = await solve({ ...LINE, data: { K: half(beyond) } }, COARSE);
  expect(solution.at(1) / exp(2)).toBeCloseTo(1, 5);
});

test('the resolvent of a kernel that a file gives on the triangle alone', async () => {
  const points = PLACES.flatMap((t) => PLACES.filter((s) => s <= t).map((s) => `${t},${s},${kernel(t, s)}`));
  const matrix = [['', ...PLACES], ...half('NaN').values.map((row, i) => [PLACES[i], ...row])];
  const [K, other] = [points, matrix].map((lines) => readData(new TextEncoder().encode(lines.join('\n')), 'k.csv'));
  expect(other.values.flatMap((row) => [...row])).toEqual([...K.values]);
  const problem = {
    equation: 'R(t,s) = K(t,s) + int(K(t,r)*R(r,s), r, s, t)',
    domain: { t: [0, 1], s: [0, 't'] },
    data: { K: { ...K, interpolation: 'cubic' } },
  };
  expect((await solve(problem, COARSE)).at(0.93, 0.91)).toBeCloseTo(kernel(0.93, 0.91) * exp(0.02), 4);
});

test('gaps are no data, but zeros are where the equation needs them', async () => {
  expect((await failureOf(solve({ ...SWAPPED, data: { K: half(NaN) } }))).message).toMatch(/beyond that diagonal/);
  const zeros = half(0, (t, s) => t - s, 'linear');
  expect((await solve({ ...SWAPPED, data: { K: zeros } }, COARSE)).at(1)).toBeCloseTo(1, 2);
  const holed = half(NaN, (t, s) => (t === 1 && s === 0 ? NaN : 1));
  expect((await failureOf(solve({ ...LINE, data: { K: holed } }))).message).toMatch(/not a finite number/);
});
