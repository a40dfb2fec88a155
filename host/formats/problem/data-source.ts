// An entry of `data`: what the problem file or the command line says, and the samples that it leads to.

import { isAbsolute, join } from 'node:path';
import type { Interpolation, SampledData } from '../../../src/equation/problem.js';
import { InputError } from '../../../src/errors.js';
import { DECIMAL_MARKS, type DecimalMark } from '../data/numerals.js';
import { readData } from '../data/read.js';
import { samplesOf } from '../data/table.js';
import { readBytes } from '../files.js';
import { type NumberArray, readNpy } from '../npy.js';
import { readChoice, readNumber } from '../settings.js';
import { readKeys } from './keys.js';

export const INTERPOLATIONS: readonly Interpolation[] = ['constant', 'linear', 'cubic'];

/** Nothing is read before `samples`, so that a flag can replace a file or say how to read it. */
export interface DataSource {
  readonly files: readonly string[];
  readonly interpolation?: Interpolation;
  readonly decimal?: DecimalMark;
  samples(decimal?: DecimalMark): SampledData;
}

const fault = (where: string, reason: string): InputError => new InputError('invalid-data', `${where} ${reason}.`);

export function fileSource(path: string): DataSource {
  return { files: [path], samples: (decimal) => readData(readBytes(path), path, decimal) };
}

/** A list of numbers, or of rows of equal length. */
function inlineArray(where: string, list: unknown): NumberArray {
  if (!Array.isArray(list) || list.length === 0) throw fault(where, 'must be a list of numbers');
  const number = (value: unknown, index: string): number => {
    if (value === null || value === '') throw fault(where + index, 'is a gap in the data');
    return typeof value === 'number' && Number.isFinite(value) ? value : readNumber(where + index, value);
  };
  if (!Array.isArray(list[0]))
    return { shape: [list.length], values: Float64Array.from(list, (v, i) => number(v, `[${i}]`)) };
  const width = list[0].length;
  const values = list.flatMap((row: unknown, i) => {
    if (!Array.isArray(row) || row.length !== width)
      throw fault(`${where}[${i}]`, `must be a list of ${width} numbers`);
    return row.map((value, j) => number(value, `[${i}][${j}]`));
  });
  return { shape: [list.length, width], values: Float64Array.from(values) };
}

function rowsSource(where: string, list: unknown): DataSource {
  const { shape, values } = inlineArray(where, list);
  const table = { name: where, rows: shape[0], columns: shape[1] ?? 1, values, place: (i: number) => `row ${i + 1}` };
  return { files: [], samples: () => samplesOf(table) };
}

/** `axes` and `values`, each written out or in a .npy file. */
function arraysSource(where: string, axes: unknown, values: unknown, locate: (path: string) => string): DataSource {
  if (!Array.isArray(axes) || axes.length === 0)
    throw fault(`${where}.axes`, 'must hold a list of abscissas for each argument');
  const isPath = (item: unknown): item is string => typeof item === 'string' && /\.npy$/i.test(item);
  const lists: unknown[] = axes.some((axis) => Array.isArray(axis) || isPath(axis)) ? axes : [axes];
  const read = (item: unknown, key: string): NumberArray =>
    isPath(item) ? readNpy(readBytes(locate(item)), locate(item)) : inlineArray(`${where}.${key}`, item);
  const samples = (): SampledData => {
    const abscissas = lists.map((axis, i) => read(axis, `axes[${i}]`).values);
    const array = read(values, 'values');
    const wanted = abscissas.map(({ length }) => length).join(' × ');
    if (array.shape.length > 1 && array.shape.join(' × ') !== wanted) {
      throw fault(`${where}.values`, `has shape ${array.shape.join(' × ')}, but the axes need ${wanted}`);
    }
    return { axes: abscissas, values: array.values };
  };
  return { files: [...lists, values].filter(isPath).map(locate), samples };
}

/** Paths are relative to `folder`, and may be written as on Windows. */
export function readDataSource(where: string, entry: unknown, folder: string): DataSource {
  const locate = (path: string): string => (isAbsolute(path) ? path : join(folder, path.replaceAll('\\', '/')));
  if (typeof entry === 'string') return fileSource(locate(entry));
  if (Array.isArray(entry)) return rowsSource(where, entry);
  const { file, axes, values, interpolation, decimal } = readKeys(where, entry, [
    'file',
    'axes',
    'values',
    'interpolation',
    'decimal',
  ]);
  const reading = {
    interpolation:
      interpolation === undefined ? undefined : readChoice(`${where}.interpolation`, interpolation, INTERPOLATIONS),
    decimal: decimal === undefined ? undefined : readChoice(`${where}.decimal`, decimal, DECIMAL_MARKS),
  };
  if (typeof file === 'string' && !axes && !values) return { ...fileSource(locate(file)), ...reading };
  if (file === undefined && axes && values) return { ...arraysSource(where, axes, values, locate), ...reading };
  throw fault(where, 'needs either "file", or "axes" and "values"');
}
