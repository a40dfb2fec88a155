import { expect } from 'vitest';
import { solve } from '../../host/node.js';
import { errorOf } from '../solve/harness.js';

/** Solves to 1e-8 with no warning, and compares each unknown with its exact solution. */
export async function expectSolves(problem, ...exact) {
  const solution = await solve(problem, { tol: 1e-8 });
  expect(solution.report.warnings).toEqual([]);
  exact.forEach((wanted, c) => {
    const sample = (axes) => {
      const { values } = solution.sample(axes);
      const size = values.length / exact.length;
      return { values: values.subarray(c * size, (c + 1) * size) };
    };
    expect(errorOf({ ...solution, sample }, wanted)).toBeLessThan(1e-8);
  });
  return solution;
}
