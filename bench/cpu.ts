// The CPU backend against C, against its own direct sum, and against the size of the problem.

import type { SolveOptions } from '../host/node.js';
import { megabytes, printHead, printRow, rounded, time } from './markdown.js';
import { type Answer, assertAgree, baseline, coldSolve, example, median } from './measure.js';

const trapezoid = (
  name: string,
  steps: number,
  options: SolveOptions = {},
  runs = 5,
): Promise<ReturnType<typeof coldSolve>> =>
  median(runs, () => coldSolve(example(name), { method: 'trapezoid', steps, ...options }));

async function againstC(name: string, steps: number, ours: Answer, what: string, runs: number): Promise<void> {
  const c = await median(runs, () => baseline(name, steps));
  assertAgree(ours, c);
  printRow([
    `\`${name}\`, ${steps}²`,
    time(ours.seconds),
    `${time(c.seconds)} (${what})`,
    `${rounded(c.seconds / ours.seconds)}×`,
  ]);
}

export async function compareWithC(): Promise<void> {
  printHead('CPU backend against C', ['Problem', 'Ours', 'C', 'Our speed']);
  await againstC('urysohn', 256, await trapezoid('urysohn', 256, { sum: 'direct' }, 1), 'both sum directly', 1);
  await againstC('urysohn', 512, await trapezoid('urysohn', 512), 'direct sum', 1);
  await againstC('rational', 1024, await trapezoid('rational', 1024), 'direct sum', 1);
  await againstC('goursat', 4096, await trapezoid('goursat', 4096), 'running sums', 5);
  await againstC('signature', 4096, await trapezoid('signature', 4096), 'three-point stencil', 5);
}

function sampledKernel(points: number): Promise<Answer> {
  const times = Array.from({ length: points + 1 }, (_, i) => (10 * i) / points);
  const problem = {
    equation: 'y(t) = 1 - int(k(t - s)*y(s), s, 0, t)',
    domain: { t: [0, 10] },
    data: { k: { axes: [times], values: times.map((t) => 1 / (1 + t)) } },
  };
  return median(3, () => coldSolve(problem, { method: 'trapezoid', steps: points }));
}

export async function growth(): Promise<void> {
  printHead('Growth with size', ['Problem', 'Smaller', 'Larger', 'Result']);
  const row = (what: string, small: Answer, large: Answer, result: string): void =>
    printRow([what, time(small.seconds), time(large.seconds), result]);
  const fold = (small: Answer, large: Answer): string => `${rounded(large.seconds / small.seconds)}-fold`;

  const rational = [await trapezoid('rational', 512), await trapezoid('rational', 2048, {}, 3)] as const;
  row(
    '`rational`, 512² and 2048²',
    ...rational,
    `${rounded((16 * rational[0].seconds) / rational[1].seconds)} times the nodes per second`,
  );
  const peaked = [await trapezoid('peaked', 512, {}, 3), await trapezoid('peaked', 1024, {}, 3)] as const;
  const direct = await trapezoid('peaked', 384, { sum: 'direct' }, 1);
  const gain = (direct.seconds * (1024 / 384) ** 4) / peaked[1].seconds;
  row(
    '`peaked`, 512² and 1024²',
    ...peaked,
    `${fold(...peaked)}; ${rounded(gain)} times faster than our direct sum, extrapolated from 384²`,
  );

  const memory = (nodes: number): Promise<Answer> =>
    median(5, () => coldSolve(example('long-memory'), { method: 'collocation(m=4)', steps: nodes / 4 }));
  const long = [await memory(1e6), await memory(4e6)] as const;
  row(
    '`long-memory`, 1 and 4 million nodes',
    ...long,
    `${fold(...long)}; ${rounded(long[0].seconds)} µs a node at a million`,
  );
  const sampled = [await sampledKernel(1e5), await sampledKernel(1e6)] as const;
  row('Sampled convolution, 100,000 and a million points', ...sampled, fold(...sampled));
}

export async function memoryUse(): Promise<void> {
  printHead('Memory', ['Problem', 'Solution array', 'Peak of the process']);
  const array = megabytes(8 * 8193 ** 2);
  printRow(['`goursat`, 8192²', array, megabytes((await trapezoid('goursat', 8192, {}, 1)).peakBytes)]);
  const kept = await trapezoid('goursat', 8192, { keep: { points: [[1, 1]], grid: 513 } }, 1);
  printRow(['The same, keeping a 513² grid', 'not held', megabytes(kept.peakBytes)]);
}
