// The files of volterra solve.

import { InputError } from '../../src/errors.js';
import type { Solution } from '../../src/results.js';
import { solutionFigure } from '../formats/solution-figure.js';
import { evenly, solutionCsv, solutionNpy } from '../formats/solution-files.js';
import { type Output, writeFigure, writeOutput } from './outputs.js';
import { grouped, warn } from './terminal.js';

export const SOLUTION_FORMATS = ['csv', 'npy', 'png', 'svg'] as const;

const MOST_SAMPLES = 2 ** 27;

export interface Presentation {
  readonly title: string | readonly string[];
  /** Points per axis. */
  readonly resample?: readonly number[];
  /** Whether the solution was kept on a thinned grid alone. */
  readonly thinned: boolean;
}

/** The counts of --resample, one for each axis. */
export function checkResampling(counts: readonly number[], dimensions: number): number[] {
  if (counts.length > dimensions || counts.includes(1)) {
    throw new InputError('invalid-option', '--resample takes one count, or one for each axis, of at least 2 points.');
  }
  const all = Array.from({ length: dimensions }, (_, axis) => counts[axis] ?? counts[0]);
  if (all.reduce((a, b) => a * b) <= MOST_SAMPLES) return all;
  throw new InputError('limit', `--resample is limited to ${grouped(MOST_SAMPLES)} points in all.`);
}

function isEven(axis: Float64Array): boolean {
  const length = axis[axis.length - 1] - axis[0];
  return axis.every((value, i) => Math.abs(value - axis[0] - (length * i) / (axis.length - 1)) <= 1e-9 * length);
}

export async function writeSolution(
  { path, format }: Output<(typeof SOLUTION_FORMATS)[number]>,
  solution: Solution,
  { title, resample, thinned }: Presentation,
): Promise<void> {
  const { variables, unknowns, report, grid: mesh } = solution;
  if (format === 'png' || format === 'svg') {
    return writeFigure(
      path,
      format,
      solutionFigure(thinned ? { variables, unknowns, report, grid: mesh } : solution, title),
    );
  }
  const grid = resample ? solution.sample(mesh.axes.map((axis, i) => evenly(axis, resample[i]))) : mesh;
  if (format === 'npy' && !grid.axes.every(isEven)) {
    const remedy = thinned ? 'Write' : 'Add --resample N for even points, or write';
    warn(
      `${path} holds values alone, and their points are unevenly spaced. ${remedy} a .csv file, which lists the points.`,
    );
  }
  return writeOutput(path, (format === 'csv' ? solutionCsv : solutionNpy)({ variables, unknowns, grid }));
}
