// The result of volterra solve, for people.

import type { Complex } from '../../src/numerics/complex.js';
import type { Report, Solution } from '../../src/results.js';
import { duration, grouped, table } from './terminal.js';

interface PointValue {
  readonly at: readonly number[];
  readonly value: number | Complex | readonly (number | Complex)[];
}

const coordinate = (value: number): string => `${Number(value.toPrecision(12))}`;

const valueText = (value: number | Complex): string =>
  typeof value === 'number' ? `${value}` : `${value.re} ${value.im < 0 ? '-' : '+'} ${Math.abs(value.im)}i`;

/** The far corner is the last point of any grid, thinned or not. */
function farCorner({ grid: { axes, values, imaginary }, unknowns }: Solution): PointValue {
  const count = values.length / unknowns.length;
  const valueAt = (index: number): number | Complex =>
    imaginary ? { re: values[index], im: imaginary[index] } : values[index];
  return { at: axes.map((axis) => axis[axis.length - 1]), value: unknowns.map((_, i) => valueAt((i + 1) * count - 1)) };
}

export const domainText = ({ variables, grid }: Solution): string =>
  grid.axes
    .map((axis, i) => `${variables[i]} = ${coordinate(axis[0])}..${coordinate(axis[axis.length - 1])}`)
    .join(', ');

export function summary(solution: Solution, report: Report, asked: readonly PointValue[]): string {
  const { variables, unknowns } = solution;
  const { sum, errorEstimate, maxError } = report;

  const facts = [
    ['Solved', `${unknowns.map((name) => `${name}(${variables.join(', ')})`).join(', ')} on ${domainText(solution)}`],
    ['Method', `${report.method}, ${report.steps.join(' × ')} steps`],
    ['Backend', `${report.backend}, ${report.precision} precision (${report.adapter})`],
    [
      'History sum',
      `${sum.strategy}${sum.rank === null ? '' : `, rank ${sum.rank}`}, ${grouped(report.kernelEvaluations)} kernel evaluations`,
    ],
    [
      'Error estimate',
      errorEstimate === null ? 'none on this mesh; use --tol for one' : errorEstimate.toExponential(1),
    ],
    ...(maxError === null
      ? []
      : [['Error', `${maxError.toExponential(1)} at most on the mesh, against the exact solution`]]),
    ['Time', duration(report.seconds)],
  ];
  const values = (asked.length > 0 ? asked : [farCorner(solution)]).flatMap(({ at, value }) =>
    [value].flat().map((number, i) => [`${unknowns[i]}(${at.map(coordinate).join(', ')})`, `= ${valueText(number)}`]),
  );
  return `${table(facts)}\n\n${table(values).replaceAll('  = ', ' = ')}`;
}
