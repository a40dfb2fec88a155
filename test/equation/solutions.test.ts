// Forms that are rewritten before the solve, against their exact solutions.

import { describe, expect, test } from 'vitest';
import { solve } from '../../host/node.js';
import { FUNCTIONS } from '../../src/expression/functions.js';
import { SQUARE, errorOf, failureOf, onLine } from '../solve/harness.js';

const { cos, exp, sqrt, PI } = Math;
const halfOrder = (t) => exp(t) * FUNCTIONS.erfc(sqrt(t), 0, 0);

async function expectSolution(problem, exact, options = {}) {
  const solution = await solve(problem, options);
  expect(solution.report.warnings).toEqual([]);
  expect(errorOf(solution, exact)).toBeLessThan(1e-8);
}

describe('an unknown at t - s', () => {
  test.each([
    ['y(t) = 1 - int(exp(-s)*y(t - s), s, 0, t)', {}, (t) => (1 + exp(-2 * t)) / 2],
    ['y(t) = 1 - int(y(t - s)/sqrt(pi*s), s, 0, t)', {}, halfOrder],
    ['y(t) = exp(t)/2 + int(exp(-s)*y(t - s), s, 0, inf)', { history: 'exp(t)' }, exp],
    ["y'(t) = int(y(t + s), s, -1, 0)/(1 - 1/e)", { history: 'exp(t)' }, exp],
  ])('%s', (equation, more, exact) => expectSolution(onLine(equation, 2, more), exact));

  test('in two dimensions', () =>
    expectSolution(
      { equation: 'u(x,t) = x + x^3*t/6 - int(int(z*u(x - z, t - s), z, 0, x), s, 0, t)', domain: SQUARE },
      (x) => x,
    ));
});

describe('a kernel that jumps or kinks in t - s', () => {
  // y' = y(t) - y(t - 0.7), from y(0) = 1 with nothing before.
  const delayed = (t) => exp(t) - (t > 0.7 ? (t - 0.7) * exp(t - 0.7) : 0);
  const table = (values, interpolation) => ({ data: { k: { axes: [[0, 0.7, 2]], values, interpolation } } });
  const tent = 'y(t) = 1 + 0.245 - max(0, 0.7 - t)^2/2 - int';
  test.each([
    ['y(t) = 1 + int((1 - sign(t - s - 0.7))/2*y(s), s, 0, t)', {}, delayed],
    ['y(t) = 1 + int(k(t - s)*y(s), s, 0, t)', table([1, 0, 0], 'constant'), delayed],
    [`${tent}(max(0, 0.7 - t + s)*y(s), s, 0, t)`, {}, () => 1],
    [`${tent}(k(t - s)*y(s), s, 0, t)`, table([0.7, 0, 0], 'linear'), () => 1],
    ['t = int((2 + sign(t - s - 1))*y(s), s, 0, t)', {}, (t) => (t <= 1 ? 1 : -1)],
  ])('%s', (equation, more, exact) => expectSolution(onLine(equation, 1.4, more), exact));

  test('is still refused where its data ends too soon', async () => {
    const problem = onLine('y(t) = 1 + int(k(t - s)*y(s), s, 0, t)', 3, table([1, 0, 0], 'constant'));
    expect((await failureOf(solve(problem))).message).toMatch(/covers 0 to 2.*from 0 to 3/);
  });
});

describe('a logarithmic kernel', () => {
  // ∫ log(t - s)·s ds = t²/2·log(t) - 3t²/4.
  const integral = '(t^2/2*log(t + 1e-300) - 3*t^2/4)';
  test.each([
    ['log(t - s)', integral],
    ['log((s - t)^2)', `2*${integral}`],
    ['log(3/abs(t - s))', `log(3)*t^2/2 - ${integral}`],
    ['(log(t - s) + 1/sqrt(t - s))', `${integral} + 4/3*t^1.5`],
  ])('%s', (kernel, known) => expectSolution(onLine(`y(t) + int(${kernel}*y(s), s, 0, t) = t + ${known}`), (t) => t));

  test('in an equation of the first kind', () =>
    expectSolution(onLine(`${integral} = int(log(t - s)*y(s), s, 0, t)`), (t) => t));
});

test.each(['1/sqrt(1 - exp(s - t))', 'log(t^2 - s^2)', 'log(sin(t - s))', 'max(0, 1 - t + s)'])(
  'a known integral of %s does not lose its digits',
  (kernel) =>
    expectSolution(onLine(`y(t) + int(${kernel}*y(s), s, 0, t) = cos(t) + int(${kernel}*cos(s), s, 0, t)`, 2), cos),
);

test.each([
  ["int(y'(s)/sqrt(pi*(t - s)), s, 0, t) = -y(t)", 1, halfOrder],
  ["int(y'(s)/sqrt(t - s), s, 0, t) = 1", 0, (t) => (2 * sqrt(t)) / PI],
  ["y(t)^2 + int((t - s)^-0.3*y'(s), s, 0, t) = t^2 + t^0.7/0.7", 0, (t) => t],
])("Caputo's derivative: %s", (equation, initial, exact) => expectSolution(onLine(equation, 1, { initial }), exact));

test('a fractional system keeps its unknowns in the order of their derivatives', async () => {
  const equation = [
    "int(u'(s)/sqrt(t - s), s, 0, t) = 2*v(t) - 2",
    "int(v'(s)/sqrt(t - s), s, 0, t) = pi/2 + t - u(t)",
  ];
  const [u, v] = (await solve({ equation, domain: { t: [0, 4] }, initial: [0, 1] })).at(4);
  expect(u).toBeCloseTo(4, 7);
  expect(v).toBeCloseTo(3, 7);
});

test.each([
  ['int(y(s)^3/sqrt(t - s), s, 0, t) = 32/35*t^3.5', (t) => t],
  ['int(log(y(s))/sqrt(t - s), s, 0, t) = 4/3*t^1.5', exp],
])("Abel's equation, nonlinear: %s", (equation, exact) => expectSolution(onLine(equation), exact));

test('a pole inside a JavaScript function', () =>
  expectSolution(
    onLine('y(t) + int(k(t - s)*y(s), s, 0, t) = t + t^1.1/0.11', 1, { functions: { k: (x) => x ** -0.9 } }),
    (t) => t,
  ));

test('an equation may end its sentence', () => expectSolution(onLine('y(t) = 1 + ∫(y(s), s, 0, t). '), exp));

test.each([
  ['dy/dt = -y(t)', '`initial`'],
  ['y(t) = quad(y(s), 0, t)', 'int(integrand'],
  ['y(t) = ∫ y(s) ds', 'int(integrand'],
])('%s gets a hint', async (equation, hint) => {
  expect((await failureOf(solve(onLine(equation)))).message).toContain(hint);
});
