import { expect, test } from 'vitest';
import { telegraph } from '../../src/solve/telegraph.js';
import { largestResidual } from './oracle.js';

const { exp, sin } = Math;

const SINES = {
  f: 'cos(u)',
  g: 'sin(u)',
  h: '-sin(u)*cos(t)*sin(x) - cos(u)*sin(t)*cos(x)',
  alpha: 'sin(x)^2',
  beta: '-sin(x)^2',
  extent: 2,
};
const GROWING = {
  f: 'p t u',
  g: 'x u',
  h: '(3 + p(1 + 2t) - 1 - x)u',
  alpha: 'e^(3x)',
  beta: 'e^-x',
  extent: [1, '1/2'],
  parameters: { p: 0.5 },
};

/** Stands in for the solver, after checking that `u` solves the model that it is given. */
const solvedBy = (u) => async (model) => {
  const characteristic = (X, T) => u((X + T) / 2, (X - T) / 2);
  expect(largestResidual(model, { u: characteristic })).toBeLessThan(1e-12);
  return { at: characteristic };
};

test.each([
  [SINES, (x, t) => sin(x) * sin(t)],
  [GROWING, (x, t) => exp(x + 2 * t)],
])('the reduction of %j holds, and is read in (x, t)', async (spec, u) => {
  const solution = await telegraph(spec, {}, solvedBy(u));
  expect(solution.at(0.5, 0.2)).toBeCloseTo(u(0.5, 0.2), 14);
  expect(() => solution.at(0.2, 0.5)).toThrow(/outside/);
});

test.each([
  [{ beta: 'cos(x)' }, /alpha\(0\) = 0 and beta\(0\) = 1/],
  [{ g: 'sin(w)' }, /Column 5: In `g`/],
  [{ alpha: undefined }, /`alpha`/],
  [{ extent: -1 }, /positive/],
  [{ extend: 1 }, /Did you mean "extent"/],
])('%j is refused', async (change, pattern) => {
  await expect(telegraph({ ...SINES, ...change }, {}, solvedBy(sin))).rejects.toThrow(pattern);
});
