// Signature kernels of sampled paths, against the stencil that the special-purpose libraries use (paths.c).

import { type Problem, SolveError, type SolveOptions, solve, solveBatch } from '../host/node.js';
import { seededRandom } from '../src/numerics/random.js';
import { printHead, printRow, rounded, time } from './markdown.js';
import { type Answer, assertAgree, runC } from './measure.js';

const DIMENSION = 5;
const COORDINATES = Array.from({ length: DIMENSION }, (_, c) => c);
export const SIGNATURE: Problem & { equation: string } = {
  equation: `k(p,q) = 1 + int(int((${COORDINATES.map((c) => `x${c}'(r)*y${c}'(s)`).join(' + ')})*k(r,s), r, 0, p), s, 0, q)`,
  domain: { p: [0, 1], q: [0, 1] },
};

type PathPair = Record<string, { axes: number[][]; values: Float64Array }>;

/** Random walks whose increments have a total variance of 1. */
export function pathPairs(count: number, steps: number): PathPair[] {
  const random = seededRandom(1);
  const axes = [Array.from({ length: steps + 1 }, (_, i) => i / steps)];
  const walk = (): Float64Array => {
    const values = new Float64Array(steps + 1);
    for (let i = 1; i <= steps; i++) values[i] = values[i - 1] + (random() - 0.5) * Math.sqrt(12 / steps / DIMENSION);
    return values;
  };
  const names = ['x', 'y'].flatMap((path) => COORDINATES.map((c) => path + c));
  return Array.from({ length: count }, () => Object.fromEntries(names.map((name) => [name, { axes, values: walk() }])));
}

/** With each step of the paths cut into `parts`. */
function stencil(pairs: readonly PathPair[], parts: number, runs: number): Answer {
  const steps = (pairs[0].x0.values.length - 1) * parts;
  const samples = new Float64Array(pairs.length * 2 * DIMENSION * (steps + 1));
  let at = 0;
  for (const { values } of pairs.flatMap((pair) => Object.values(pair)))
    for (let i = 0; i <= steps; i++) {
      const [whole, share] = [Math.floor(i / parts), (i % parts) / parts];
      samples[at++] = share === 0 ? values[whole] : values[whole] + share * (values[whole + 1] - values[whole]);
    }
  return runC('paths', [pairs.length, steps, DIMENSION, runs], new Uint8Array(samples.buffer));
}

const endOnly = (steps: number, method = 'trapezoid'): SolveOptions => ({
  method,
  steps,
  backend: 'cpu',
  keep: { points: [[1, 1]] },
});

/** The least time for any of the inputs, with the value for the first. */
async function fastest<Input>(inputs: readonly Input[], job: (input: Input) => Promise<number>): Promise<Answer> {
  const answers: Answer[] = [];
  for (const input of inputs) {
    const started = performance.now();
    answers.push({ value: await job(input), seconds: (performance.now() - started) / 1000 });
  }
  return { value: answers[0].value, seconds: Math.min(...answers.map(({ seconds }) => seconds)) };
}

const kernelOf = (options: SolveOptions) => async (data: PathPair) =>
  (await solve({ ...SIGNATURE, data }, options)).at(1, 1);

async function kernelsOf(pairs: readonly PathPair[]): Promise<number> {
  const solutions = await solveBatch(
    SIGNATURE,
    pairs.map((data) => ({ data })),
    endOnly(128),
  );
  return solutions.map((solution) => (solution instanceof SolveError ? NaN : solution.at(1, 1)))[0];
}

export async function againstStencil(): Promise<void> {
  printHead('Signature kernels against the stencil', ['Work', 'Ours', 'C', 'Our speed']);
  const row = (what: string, ours: Answer, c: Answer): void => {
    // The two stencils differ at second order.
    assertAgree(ours, c, 2e-4);
    printRow([what, time(ours.seconds), time(c.seconds), `${rounded(c.seconds / ours.seconds)}×`]);
  };
  const long = pathPairs(5, 1024);
  row('One pair of 1024 steps', await fastest(long, kernelOf(endOnly(1024))), stencil(long.slice(0, 1), 1, 5));
  const short = pathPairs(3 * 1024, 128);
  const batches = [0, 1, 2].map((k) => short.slice(1024 * k, 1024 * (k + 1)));
  row('1024 pairs of 128 steps', await fastest(batches, kernelsOf), stencil(batches[0], 1, 5));

  printHead('Time against error', ['Solver', 'Error at (1, 1)', 'Time']);
  const [data] = long;
  const reference = await kernelOf(endOnly(1024, 'collocation(m=5)'))(data);
  const errorRow = (what: string, { value, seconds }: Answer): void =>
    printRow([what, Math.abs(value - reference).toExponential(0), time(seconds)]);
  for (const parts of [1, 4, 16, 32]) errorRow(`C, each step in ${parts}`, stencil([data], parts, parts > 4 ? 1 : 3));
  for (const method of ['trapezoid', 'collocation(m=2)', 'collocation(m=3)'])
    errorRow(`\`${method}\``, await fastest([data, data, data], kernelOf(endOnly(1024, method))));
}
