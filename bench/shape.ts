// What solves ask of a hardware GPU, counted by the tests' interpreter, and the time that the cost model makes of it.

import { SHAPES } from '../host/gpu/plan/planner.js';
import type { Platform } from '../src/ir/backend.js';
import { MACHINES, modelledSeconds } from '../src/ir/cost-model.js';
import { solveBatchOn } from '../src/solve/batch.js';
import { solveOn } from '../src/solve/solve.js';
import { COUNTED, countsOf } from '../test/interpreter/count.js';
import { printHead, printRow, rounded, time } from './markdown.js';
import { example } from './measure.js';

const SAMPLE = { dispatches: 9, groups: 6 };

type Job = readonly [title: string, solve: (platform: Platform) => Promise<unknown>];

const single = (name: string, steps: number, method = 'trapezoid'): Job => [
  `\`${name}\`, ${steps}²${method === 'trapezoid' ? '' : `, \`${method}\``}`,
  (platform) => solveOn(platform, example(name), { ...COUNTED, method, steps }),
];

function batch(count: number, steps: number): Job {
  const goursat = example('goursat');
  const family = { ...goursat, equation: goursat.equation.replace('1 - ', '1 - a*'), parameters: { a: 1 } };
  const members = Array.from({ length: count }, (_, i) => ({ parameters: { a: 1 + i / count } }));
  const options = { ...COUNTED, steps, keep: { points: [[1, 1]] } };
  return [`${count} × \`goursat\`, ${steps}²`, (platform) => solveBatchOn(platform, family, members, options)];
}

export async function shapeOnHardware(): Promise<void> {
  printHead('Counts for a hardware GPU in single precision; the times are a model, not measured', [
    'Problem',
    'Dispatches',
    'Live invocations',
    'Longest between barriers',
    'Longest, summed',
    'All operations',
    'Sectors',
    'Modelled time',
    'Without teams and tiles',
  ]);
  const jobs = [
    single('goursat', 4096),
    single('urysohn', 4096),
    single('peaked', 4096),
    single('sine-gordon', 24, 'collocation(m=8)'),
    single('goursat', 1024, 'collocation(m=2)'),
    batch(256, 256),
  ];
  for (const [title, solve] of jobs) {
    const [counts, plain] = [await countsOf(solve, SAMPLE), await countsOf(solve, SAMPLE, SHAPES.software)];
    const range = (of: typeof counts): string =>
      [MACHINES.fast, MACHINES.slow].map((machine) => time(modelledSeconds(of, machine))).join(' to ');
    printRow([
      title,
      counts.dispatches,
      rounded(counts.live),
      counts.longestStretch,
      counts.longest.toExponential(1),
      counts.total.toExponential(1),
      `${rounded(counts.sectorRatio)}×`,
      range(counts),
      range(plain),
    ]);
  }
}
