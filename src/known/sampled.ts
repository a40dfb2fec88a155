// Sampled data as a function of one or two arguments.

import { InputError } from '../errors.js';
import type { ExternalFunction } from '../expression/expr.js';
import { describe } from '../language/quantity.js';
import { checkKeys, isRecord } from '../language/statement.js';
import { type SampleTable, piecewiseTable, tableDerivative, tableValue } from '../numerics/piecewise.js';
import { didYouMean } from '../suggest.js';

const ORDERS = new Map([
  ['constant', 1],
  ['linear', 2],
  ['cubic', 4],
]);
const MAX_COEFFICIENTS = 2 ** 27;

interface Samples {
  readonly name: string;
  readonly order: number;
  readonly axes: readonly Float64Array[];
  readonly values: Float64Array;
}

function fail(message: string): never {
  throw new InputError('invalid-data', message);
}

const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

function readNumbers(list: unknown, what: string): Float64Array {
  if (!isList(list)) fail(`${what} must be a list of numbers, not ${describe(list)}.`);
  if (list.length > MAX_COEFFICIENTS)
    throw new InputError('limit', `${what} has ${list.length} entries; the limit is ${MAX_COEFFICIENTS}.`);
  const numbers = new Float64Array(list.length);
  for (let i = 0; i < list.length; i++) {
    const entry = list[i];
    numbers[i] = typeof entry === 'number' || (typeof entry === 'string' && entry.trim()) ? Number(entry) : NaN;
    if (!Number.isFinite(numbers[i])) fail(`${what}[${i}] is ${describe(entry)}, not a finite number.`);
  }
  return numbers;
}

function readAxis(list: unknown, what: string): Float64Array {
  const axis = readNumbers(list, what);
  if (axis.length < 2) fail(`${what} needs at least two abscissas.`);
  for (let i = 1; i < axis.length; i++)
    if (axis[i] <= axis[i - 1])
      fail(
        `${what}[${i}] is ${axis[i]}, which ${axis[i] === axis[i - 1] ? 'repeats the one before' : `follows ${axis[i - 1]}`}. ` +
          'Abscissas must increase: sort them, and remove repeats.',
      );
  return axis;
}

function readValues(list: unknown, sizes: readonly number[], what: string): Float64Array {
  const count = sizes.reduce((a, b) => a * b);
  const misfit = (found: string): never =>
    fail(`${what} has ${found}, but its axes call for ${sizes.join(' × ')} values.`);
  if (sizes.length === 1 || !isList(list) || !isList(list[0])) {
    const values = readNumbers(list, what);
    return values.length === count ? values : misfit(`${values.length} values`);
  }
  if (list.length !== sizes[0]) misfit(`${list.length} rows`);
  const values = new Float64Array(count);
  for (let i = 0; i < list.length; i++) {
    const row = readNumbers(list[i], `${what}[${i}]`);
    if (row.length !== sizes[1]) misfit(`${row.length} values in row ${i}`);
    values.set(row, i * sizes[1]);
  }
  return values;
}

function readSamples(name: string, data: Record<string, unknown>): Samples {
  const what = `data.${name}`;
  checkKeys(data, ['axes', 'values', 'interpolation'], what);
  const { interpolation = 'linear' } = data;
  const order = typeof interpolation === 'string' ? ORDERS.get(interpolation.toLowerCase()) : undefined;
  if (order === undefined)
    fail(
      `The interpolation of ${what} must be constant, linear or cubic, not ${describe(interpolation)}.` +
        (typeof interpolation === 'string' ? didYouMean(interpolation, ORDERS.keys()) : ''),
    );
  if (!Array.isArray(data.axes) || data.axes.length < 1 || data.axes.length > 2 || !isList(data.axes[0]))
    fail(`${what}.axes must hold a list of abscissas for each of one or two arguments, as in [[0, 0.5, 1]].`);
  const axes = Array.from(data.axes, (axis, i) => readAxis(axis, `${what}.axes[${i}]`));
  const size = axes.reduce((count, axis) => count * axis.length * order, 1);
  if (size > MAX_COEFFICIENTS)
    throw new InputError('limit', `${what} needs ${size} coefficients; the limit is ${MAX_COEFFICIENTS}. Thin it out.`);
  return {
    name,
    order,
    axes,
    values: readValues(
      data.values,
      axes.map((axis) => axis.length),
      `${what}.values`,
    ),
  };
}

/** `smoothness` counts, by argument, the derivatives from the 0th on that are continuous. */
function tableFunction(name: string, samples: SampleTable, smoothness: readonly number[]): ExternalFunction {
  const slopes: ExternalFunction[] = [];
  return {
    name,
    samples,
    jumps: smoothness.some((count) => count <= 0),
    evaluate: (x, y) => tableValue(samples, x, y),
    derivative: (argument) =>
      (slopes[argument] ??= tableFunction(
        name,
        tableDerivative(samples, argument),
        smoothness.with(argument, smoothness[argument] - 1),
      )),
  };
}

function equal(a: Float64Array, b: Float64Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

const isSame = (a: Samples, b: Samples): boolean =>
  a.name === b.name &&
  a.order === b.order &&
  a.axes.length === b.axes.length &&
  a.axes.every((axis, i) => equal(axis, b.axes[i])) &&
  equal(a.values, b.values);

/** By the caller's list of values, which may have been changed in place since. */
const made = new WeakMap<object, { readonly samples: Samples; readonly fn: ExternalFunction }>();

/** NaN outside the samples. Unchanged data gives the same function again, so that compiled code can be reused. */
export function sampledFunction(name: string, data: unknown): ExternalFunction {
  if (!isRecord(data)) fail(`data.${name} must be an object with \`axes\` and \`values\`, not ${describe(data)}.`);
  const samples = readSamples(name, data);
  const known = made.get(data.values as object);
  if (known && isSame(known.samples, samples)) return known.fn;
  const fn = tableFunction(
    name,
    piecewiseTable(samples.axes, samples.values, samples.order),
    samples.axes.map(() => samples.order - 1),
  );
  made.set(data.values as object, { samples, fn });
  return fn;
}
