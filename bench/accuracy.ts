// Time to a tolerance, and the cost of solving again with other parameters.

import { type Problem, solve } from '../host/node.js';
import { printHead, printRow, rounded, time } from './markdown.js';
import { coldSolve, example, median } from './measure.js';

const TOLERANCES = {
  'long-memory': 1e-10,
  goursat: 1e-10,
  urysohn: 1e-10,
  'sine-gordon': 1e-10,
  'stiff-quadratic': 1e-9,
  abel: 1e-9,
};

export async function timeToAccuracy(): Promise<void> {
  printHead('Time to accuracy', [
    'Problem',
    'Tolerance',
    'Steps',
    'Estimate',
    'First solve of a process',
    'Later solves',
  ]);
  for (const [name, tol] of Object.entries(TOLERANCES)) {
    const cold = await median(5, () => coldSolve(example(name), { tol }));
    const warm = await median(15, async () => (await solve(example(name), { tol, backend: 'cpu' })).report);
    printRow([
      `\`${name}\``,
      tol.toExponential(),
      cold.steps.join(' × '),
      cold.errorEstimate!.toExponential(0),
      time(cold.seconds),
      time(warm.seconds),
    ]);
  }
}

export async function parameterSweep(): Promise<void> {
  printHead('Parameter sweep, in a process that has solved other equations', [
    'Problem',
    'New equation',
    'New parameter value',
    'Ratio',
  ]);
  const timed = async (scale: number, a: number): Promise<{ seconds: number }> => {
    const problem: Problem = {
      equation: `y(t) = 1 + int(sin(a*t*y(s) - s)/(${scale} + cos(y(s)*t)), s, 0, t)`,
      domain: { t: [0, 1] },
      parameters: { a },
    };
    return (await solve(problem, { steps: 16, backend: 'cpu', estimate: false })).report;
  };
  let count = 2;
  const fresh = await median(21, () => timed(++count, 1));
  const again = await median(201, () => timed(count, 1 + Math.random()));
  printRow([
    'Nonlinear, 1D, 16 steps',
    time(fresh.seconds),
    time(again.seconds),
    rounded(again.seconds / fresh.seconds),
  ]);
}
