// Sampled, singular and oscillating kernels, each solved once in a new process.

import type { Problem, SolveOptions } from '../host/node.js';
import { printHead, printRow, time } from './markdown.js';
import { coldSolve } from './measure.js';
import { SIGNATURE, pathPairs } from './paths.js';

const planar = (kernel: string, data?: Problem['data']): Problem => ({
  equation: `u(x,t) = 1 - int(int(${kernel}*u(z,s), z, 0, x), s, 0, t)`,
  domain: { x: [0, 1], t: [0, 1] },
  data,
});

const thinned = <T>(list: readonly T[]): T[] => list.filter((_, i) => i % 8 === 0);

function workloads(): [string, Problem, SolveOptions][] {
  const axis = Array.from({ length: 257 }, (_, i) => i / 256);
  const values = axis.map((a) => axis.map((b) => 1 + 0.5 * Math.sin(9 * a * b) + 0.2 * Math.cos(31 * a + 17 * b)));
  const paths = Object.entries(pathPairs(1, 1024)[0]).map(([name, path]) => [
    name,
    { ...path, values: [...path.values] },
  ]);
  const kernel = '50*cos(8*acos((z - s)/2))';
  return [
    [
      'Sampled 2D convolution',
      planar('c(x - z, t - s)', { c: { axes: [axis, axis], values } }),
      { method: 'trapezoid', steps: 1024 },
    ],
    [
      'The same from 33² samples, to 1e-8',
      planar('c(x - z, t - s)', { c: { axes: [thinned(axis), thinned(axis)], values: thinned(values).map(thinned) } }),
      {},
    ],
    ['Singular on both axes, to 1e-6', planar('1/sqrt((x - z)*(t - s))'), { tol: 1e-6 }],
    ['cos(60(x − z)(t − s)), to 1e-8', planar('cos(60*(x - z)*(t - s))'), {}],
    [
      'A known integral in 2D, to 1e-8',
      {
        equation: `u(x,t) = -int(50*cos(8*acos(r/2)), r, t, x)/4 + int(int(${kernel}*u(z,s), s, 0, t), z, 0, x)/4`,
        domain: { x: [0, 2], t: [0, 1] },
      },
      {},
    ],
    ['Two paths of 1024 steps, to 1e-8', { ...SIGNATURE, data: Object.fromEntries(paths) }, {}],
    [
      'Abel kernel in 1D',
      { equation: 'y(t) = 1 - int(y(s)/sqrt(t - s), s, 0, t)', domain: { t: [0, 1] } },
      { method: 'trapezoid', steps: 1e5 },
    ],
  ];
}

export async function structuredKernels(): Promise<void> {
  printHead('Sampled and structured kernels', ['Problem', 'Method', 'Steps', 'Sum', 'Time']);
  for (const [what, problem, options] of workloads()) {
    const { method, steps, sum, seconds } = coldSolve(problem, options);
    printRow([what, `\`${method}\``, steps.join(' × '), `\`${sum.strategy}\``, time(seconds)]);
  }
}
