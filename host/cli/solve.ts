// volterra solve

import type { Command } from 'commander';
import type { Progress, SolveOptions } from '../../src/engine/options.js';
import { InputError } from '../../src/errors.js';
import type { Axis } from '../../src/model/model.js';
import { oneOrAll, readCounts, readNumber, splitMethods } from '../formats/settings.js';
import { solve } from '../node.js';
import { interruption } from './exit.js';
import { type EngineFlags, addEngineOptions, collect, engineOptions, parseCount, parsePoint } from './options.js';
import { checkOutputs } from './outputs.js';
import { type ProblemFlags, addProblemOptions, readJob } from './problem.js';
import { SOLUTION_FORMATS, checkResampling, writeSolution } from './solution-outputs.js';
import { summary } from './summary.js';
import { duration, print, printJson, progressBar, warn } from './terminal.js';

interface SolveFlags extends ProblemFlags, EngineFlags {
  readonly tol?: number;
  readonly method?: string[];
  readonly steps?: number[];
  readonly at?: string[];
  readonly out?: string[];
  readonly keep?: number;
  readonly resample?: number[];
  readonly json?: boolean;
}

/** A point may miss the domain by this share of its length, as when pi is typed in digits. */
const ROUNDING = 1e-12;

function checkPoint(text: string, axes: readonly Axis[]): number[] {
  const point = parsePoint('--at', text);
  if (point.length !== axes.length) {
    const form = axes.map(({ name }) => name).join(',');
    throw new InputError(
      'invalid-option',
      `--at=${text} does not fit this problem, whose points are written --at=${form}.`,
    );
  }
  return axes.map(({ name, start, end }, i) => {
    const inside = Math.max(start, Math.min(end, point[i]));
    if (Math.abs(inside - point[i]) <= ROUNDING * (end - start)) return inside;
    throw new InputError(
      'invalid-option',
      `--at=${text} lies outside the domain: ${name} runs from ${start} to ${end}.`,
    );
  });
}

function parseKeep(text: string): number {
  const count = parseCount('--keep', text);
  if (count < 2) throw new InputError('invalid-option', '--keep needs at least 2 points per axis, its two ends.');
  return count;
}

function chooseOptions(defaults: SolveOptions, flags: SolveFlags): SolveOptions {
  // The mesh is one decision: either flag replaces both the file's steps and its tol.
  const mesh =
    flags.steps || flags.tol !== undefined ? { steps: flags.steps && oneOrAll(flags.steps), tol: flags.tol } : {};
  return {
    ...defaults,
    ...mesh,
    ...engineOptions(defaults, flags),
    method: flags.method ? oneOrAll(flags.method.flatMap(splitMethods)) : defaults.method,
  };
}

function progressNote({ pass, steps, secondsLeft }: Progress): string {
  const left = Number.isFinite(secondsLeft) && secondsLeft >= 1 ? `, ${duration(Math.round(secondsLeft))} left` : '';
  return `${pass > 1 ? `pass ${pass}, ` : ''}${steps.join(' × ')} steps${left}`;
}

async function run(args: string[], flags: SolveFlags): Promise<void> {
  const { problem, axes, analysisSeconds, defaults, inputs } = readJob(args, flags);
  const outputs = checkOutputs(flags.out, SOLUTION_FORMATS, inputs);
  const points = (flags.at ?? []).map((text) => checkPoint(text, axes));
  const resample = flags.resample && checkResampling(flags.resample, axes.length);
  const showProgress = progressBar();
  const solution = await solve(problem, {
    ...chooseOptions(defaults, flags),
    keep: flags.keep ? { points, grid: flags.keep } : undefined,
    signal: interruption,
    onProgress: (progress) => showProgress(progress.fraction, progressNote(progress)),
    onWarning: warn,
  });
  const values = points.map((point) => ({ at: point, value: solution.at(...point) }));
  const report = { ...solution.report, seconds: solution.report.seconds + analysisSeconds };
  // The numbers come first, so that a full disk cannot lose them.
  if (flags.json) printJson({ values, ...report });
  else print(summary(solution, report, values));
  for (const output of outputs) {
    await writeSolution(output, solution, { title: problem.equation, resample, thinned: flags.keep !== undefined });
    if (!flags.json) print(`Wrote ${output.path}`);
  }
}

export function registerSolve(program: Command): void {
  const command = addProblemOptions(program.command('solve').description('solve an equation or a problem file'))
    .option('--method <M>', 'such as "collocation(m=4)"; twice for a method on each axis', collect)
    .option('--steps <N[,N]>', 'mesh intervals per axis', (text) => readCounts('--steps', text))
    .option('--tol <TOL>', 'the largest |error| / max(1, |u|) (default: 1e-8)', (text) => readNumber('--tol', text));
  addEngineOptions(command)
    .option('--at <X[,T]>', 'report the solution at this point', collect)
    .option('--out <FILE>', 'write .csv, .npy, .png or .svg', collect)
    .option('--resample <N[,N]>', 'write CSV and .npy on N even points per axis, not on the mesh', (text) =>
      readCounts('--resample', text),
    )
    .addOption(
      command
        .createOption('--keep <N>', 'save memory: keep only the --at points and N mesh points per axis')
        .argParser(parseKeep)
        .conflicts('resample'),
    )
    .option('--json', 'print the result as one JSON object')
    .action(run);
}
