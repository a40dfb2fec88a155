// How the benchmarks time things: in fresh processes where start-up should count, and as medians.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Bench } from 'tinybench';
import type { Problem, Report, SolveOptions } from '../host/node.js';

export interface Timed {
  readonly seconds: number;
}

export interface Answer extends Timed {
  /** At the far corner. */
  readonly value: number;
}

export const example = (name: string): Problem & { equation: string } =>
  JSON.parse(readFileSync(new URL(`../examples/problems/${name}.json`, import.meta.url), 'utf8'));

/** The last result of `runs`, with the median of the times that they report. */
export async function median<Result extends Timed>(runs: number, run: () => Result | Promise<Result>): Promise<Result> {
  let last: Result | undefined;
  const bench = new Bench({ time: 0, iterations: runs, warmup: false, throws: true });
  bench.add('run', async () => ({ overriddenDuration: 1000 * (last = await run()).seconds }), { async: true });
  const [{ result }] = await bench.run();
  return { ...last!, seconds: 'latency' in result ? result.latency.p50 / 1000 : NaN };
}

const COLD_SOLVE = `
  import { readFileSync } from 'node:fs';
  import { solve } from ${JSON.stringify(new URL('../dist/node.js', import.meta.url).href)};
  const [problem, options] = JSON.parse(readFileSync(0, 'utf8'));
  const { report, at } = await solve(problem, options);
  const value = at(...Object.values(problem.domain).map(([, end]) => end));
  console.log(JSON.stringify({ ...report, value, peakBytes: 1024 * process.resourceUsage().maxRSS }));
`;

/** The first solve of a new process, so that analysis, compilation and the start of workers all count. */
export function coldSolve(problem: Problem, options: SolveOptions): Report & Answer & { peakBytes: number } {
  const input = JSON.stringify([problem, { backend: 'cpu', ...options }]);
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '--eval', COLD_SOLVE], { input, encoding: 'utf8' }),
  );
}

const programs = new Map<string, string>();

/** Runs one of the C programs beside this file, which needs a compiler with OpenMP. */
export function runC(name: string, args: readonly (string | number)[], input?: Uint8Array): Answer {
  if (!programs.has(name)) {
    const folder = mkdtempSync(join(tmpdir(), 'volterra-baseline-'));
    process.on('exit', () => rmSync(folder, { recursive: true }));
    const source = fileURLToPath(new URL(`${name}.c`, import.meta.url));
    execFileSync('cc', [
      ...'-O3 -march=native -ffast-math -fopenmp'.split(' '),
      source,
      '-lm',
      '-o',
      join(folder, name),
    ]);
    programs.set(name, join(folder, name));
  }
  return JSON.parse(execFileSync(programs.get(name)!, args.map(String), { input, encoding: 'utf8' }));
}

export const baseline = (name: string, steps: number): Answer => runC('baseline', [name, steps]);

export function assertAgree(ours: Answer, theirs: Answer, within = 1e-9): void {
  if (!(Math.abs(ours.value - theirs.value) <= within))
    throw new Error(`The answers differ: ${ours.value} and ${theirs.value}.`);
}
