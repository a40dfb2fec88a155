// Torabi, Tari and Shahmorad (2019).

import { type Entry, type Table, example, maxError, row, run, within } from './table.js';

const EXAMPLES = {
  '4.1': { problem: example('stiff-quadratic'), exact: (x: number) => x / (1 + x) },
  '4.2': { problem: example('stiff-linear'), exact: (x: number) => x * Math.log(1 + x) },
};
type Name = keyof typeof EXAMPLES;

const METHOD_T = 'twostep(order=2)';
const EXACTLY_STARTED_T = 'twostep(order=2,start=taylor)';
const METHOD_I = 'twostep(c=[3/5,4/5],q=[1,-1],p=[1,-1])';

/** Each case is x, the printed error at (x, x) and the reference. */
function diagonal(name: Name, method: string[], steps: number | undefined, cases: number[][]): Entry[] {
  const { problem, exact } = EXAMPLES[name];
  let solution: ReturnType<typeof run> | undefined;
  return cases.map(([x, printed, reference]) => ({
    label: `${name}, ${method.join(' × ')}, x = t = ${x}`,
    printed,
    reference,
    compute: async () => Math.abs((await (solution ??= run(problem, method, steps))).at(x, x) - exact(x)),
  }));
}

function largest(name: Name, method: string[], steps: number[], references: number[]): Entry[] {
  return row(`${name}, ${method.join(' × ')}`, steps, references, (count) =>
    maxError(EXAMPLES[name].problem, method, count),
  );
}

export const TWOSTEP_TABLES: Table[] = [
  {
    title: 'Two-step collocation, N = 60: error on the diagonal (the paper prints a residual)',
    ratio: within(0.001),
    entries: [
      ...diagonal('4.1', ['simpson', EXACTLY_STARTED_T], 60, [
        [0.3, 2.033e-4, 1.2882e-4],
        [1.5, 4.384e-2, 2.9057e-3],
        [3, 0.3689, 0.10141],
      ]),
      ...diagonal('4.2', ['simpson', EXACTLY_STARTED_T], 60, [
        [0.3, 9.182e-5, 8.5913e-5],
        [1.5, 3.55e-2, 1.6882e-3],
        [3, 0.4003, 4.3084],
      ]),
    ],
  },
  {
    title: 'Two-step collocation: largest error',
    ratio: within(0.01),
    entries: [
      ...largest('4.1', ['simpson', METHOD_T], [120, 240], [1.394e-3, 2.541e-4]),
      ...largest('4.1', ['simpson', METHOD_I], [120, 240], [1.395e-3, 5.108e-5]),
      ...largest('4.1', ['trapezoid', 'twostep'], [60, 120], [1.716e-3, 4.362e-4]),
      ...largest('4.2', ['simpson', 'twostep'], [120, 240], [2.159e-2, 4.53e-4]),
      ...largest('4.2', ['trapezoid', METHOD_T], [60, 120], [1.821e-2, 4.917e-3]),
    ],
  },
  {
    title: 'One-step collocation on the same examples: largest error',
    ratio: within(0.01),
    entries: [
      ...largest('4.1', ['collocation(m=3)'], [16, 32, 64], [2.095e-3, 2.961e-4, 3.757e-5]),
      ...largest('4.2', ['collocation(m=4)'], [16, 32, 64], [1.724e-5, 3.274e-7, 4.28e-9]),
      ...largest('4.1', ['collocation(m=4,nodes=gauss)'], [16, 32, 64], [4.764e-4, 3.18e-5, 1.429e-6]),
      ...largest('4.2', ['collocation(m=3,nodes=gauss)'], [16, 32, 64], [2.293e-3, 1.635e-4, 8.175e-6]),
    ],
  },
  {
    title: 'Differential transform: error on the diagonal',
    ratio: within(0.001),
    entries: [
      ...diagonal('4.1', ['taylor(order=20)'], undefined, [
        [0.6, 8.226e-6, 8.2264e-6],
        [0.9, 5.183e-2, 5.183e-2],
        [1.2, 25.09, 25.094],
      ]),
      ...diagonal('4.2', ['taylor(order=20)'], undefined, [
        [0.6, 3.986e-7, 3.9864e-7],
        [1.5, 146.6, 146.62],
        [3, 3.872e8, 3.8724e8],
      ]),
      ...diagonal('4.2', ['taylor(order=40)'], undefined, [
        [0.6, 7.402e-12, 7.4025e-12],
        [0.9, 1.554e-4, 1.5546e-4],
        [1.5, 2.462e5, 2.4629e5],
      ]),
    ],
  },
];
