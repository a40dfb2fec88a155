// The parts of the playground that need no browser.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Link } from '../../demo/page/link.js';
import { assignments, entriesOf, EntryError, isKnownToBeSmall, KEYS, taskOf } from '../../demo/solve/entries.js';
import { EXAMPLES, isLarge } from '../../demo/solve/examples.js';
import { aheadOfFront } from '../../demo/solve/front.js';
import { FAMILIES } from '../../demo/stability/families.js';
import { solve, stability } from '../../host/node.js';

const seed = 8;

test.each(EXAMPLES)('the example $id solves without a warning', async (example) => {
  const { problem, options } = taskOf({ ...entriesOf(example), ...(isLarge(example) && { steps: '32' }) });
  const { report } = await solve(problem, { ...options, estimate: !isLarge(example) });
  expect(report.warnings).toEqual([]);
  if (problem.exact) expect(report.maxError).toBeLessThan(1e-4);
});

test.each(FAMILIES)('the family $id starts at a zero-stable method', async ({ sliders, method }) => {
  expect((await stability(method(sliders.map(({ value }) => value)))).zeroStable).toBe(true);
});

test('only a small example within its sliders may be solved unasked', () => {
  const [example] = EXAMPLES;
  const allows = (changes) => isKnownToBeSmall({ ...entriesOf(example), ...changes }, example);
  expect(allows({ parameters: 'a = 2, k = 0.5', backend: 'gpu' })).toBe(true);
  const changes = [
    { steps: '100000' },
    { tol: '1e-15' },
    { method: 'euler' },
    { domain: 'x = 0..1e6, t = 0..1e6' },
    { equation: `${example.entries.equation} + sin(1e6*x)` },
    { parameters: 'a = 2, k = 1e9' },
    { parameters: 'a = 2, k = 10^9' },
    { parameters: 'a = 2, k = 1, k = 1e9' },
  ];
  expect(changes.filter(allows)).toEqual([]);
  expect(EXAMPLES.filter(isLarge).map((large) => isKnownToBeSmall(entriesOf(large), large))).toEqual([
    false,
    false,
    false,
  ]);
});

test('any text in a field gives a task, or an error that names that field', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ax1.,;=()× \n', '..', '__proto__') });
  const property = fc.property(fc.constantFrom(...KEYS), text, (key, value) => {
    try {
      expect(Object.getPrototypeOf(taskOf({ ...entriesOf(EXAMPLES[0]), [key]: value }).problem.domain)).toBe(
        Object.prototype,
      );
    } catch (error) {
      expect(error).toBeInstanceOf(EntryError);
      expect(error.key).toBe(key);
    }
  });
  fc.assert(property, { seed, numRuns: 1000 });
});

test('a comma inside a value does not split it, and overlong text does not pass for whole', () => {
  expect(assignments('a = max(1, 2), b = 3,')).toEqual([
    ['a', 'max(1, 2)'],
    ['b', '3'],
  ]);
  const text = new Link(`equation=${'1'.repeat(10_000)}`).text('equation');
  expect([text.length, text.at(-1)]).toEqual([Link.LONGEST_TEXT, '…']);
});

test('the area ahead of the front is the share of cells still to do, and the front is an anti-diagonal', () => {
  const count = fc.integer({ min: 1, max: 5000 });
  const property = fc.property(count, count, fc.double({ min: 0, max: 1, noNaN: true }), (columns, rows, fraction) => {
    const corners = aheadOfFront({ fraction, steps: [columns, rows] });
    const area = corners.reduce((sum, [x, y], i) => sum + (corners.at(i - 1)[0] * y - corners.at(i - 1)[1] * x) / 2, 0);
    expect(area).toBeCloseTo(1 - fraction, 9);
    const [upper, lower] = corners.map(([x, y]) => x * columns + y * rows);
    expect(upper).toBeCloseTo(lower, 8);
  });
  fc.assert(property, { seed });
});
