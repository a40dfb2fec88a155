// Sampled data from the bytes of a CSV or .npy file.

import type { SampledData } from '../../../src/language/problem.js';
import { InputError } from '../../../src/errors.js';
import { decodeText } from '../decode.js';
import { isNpy, readNpy } from '../npy.js';
import { type CsvOptions, readCsv } from './csv.js';
import { samplesOf, type Table } from './table.js';

function npyTable(bytes: Uint8Array, name: string): Table {
  const { shape, values } = readNpy(bytes, name);
  const [rows, columns = 1] = shape;
  // numpy.array([t, k]) has the samples in its columns.
  if (columns > rows && (rows === 2 || rows === 3)) {
    const turned = values.map((_, i) => values[(i % rows) * columns + Math.floor(i / rows)]);
    return { name, rows: columns, columns: rows, values: turned, place: (index) => `column index ${index}` };
  }
  if (columns === 2 || columns === 3) return { name, rows, columns, values, place: (index) => `row index ${index}` };
  throw new InputError(
    'invalid-data',
    `${name} has shape (${shape.join(', ')}), so it holds values without their abscissas. ` +
      'Save numpy.column_stack([t, k]), or give it as "values" beside "axes" in a problem file.',
  );
}

export function readTable(bytes: Uint8Array, name: string, options: CsvOptions): Table {
  if (!isNpy(bytes) && !/\.npy$/i.test(name)) return readCsv(decodeText(bytes, name), name, options);
  if (options.columns)
    throw new InputError('invalid-data', `Columns can be chosen in a CSV file only, not in ${name}.`);
  return npyTable(bytes, name);
}

/** Reads a CSV or .npy file as an entry of a problem's `data`. `name` stands for the file in errors. */
export function readData(bytes: Uint8Array, name: string, options: CsvOptions = {}): SampledData {
  return samplesOf(readTable(bytes, name, options));
}
