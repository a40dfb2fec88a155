// The numbers of a sheet of delimited text.

import { LEGACY_ENCODING } from '../decode.js';
import { DECIMAL_MARKS, type DecimalMark, isMissing, isNumeral, readNumeral } from './numerals.js';
import { CHOOSE_COLUMNS, faultAt, readSheet, type Row, type Sheet } from './sheet.js';
import type { Table } from './table.js';

export interface CsvOptions {
  /** Needed only where the numbers leave it in doubt. */
  readonly decimal?: DecimalMark;
  /** The arguments' columns and then the value's, by heading or by number from 1. By default, all. */
  readonly columns?: readonly (string | number)[];
}

/** The one mark that reads every cell; if both do and they disagree, the file is ambiguous. */
function findDecimalMark({ name, delimiter, rows, columns }: Sheet): DecimalMark {
  // Where commas or spaces part the cells, no spreadsheet groups thousands with points.
  const doubtful = delimiter === ',' || delimiter === ' ' ? /,/ : /[.,]/;
  const proofs = new Map<DecimalMark, string>();
  let doubt: { row: Row; cell: string } | undefined;
  for (const row of rows) {
    for (const cell of columns.map((column) => row.cells[column] ?? '')) {
      if (!(proofs.has('point') ? /,/ : /[.,]/).test(cell)) continue;
      const marks = DECIMAL_MARKS.filter((mark) => !Number.isNaN(readNumeral(cell, mark)));
      if (marks.length === 2 && doubtful.test(cell)) doubt ??= { row, cell };
      if (marks.length === 1 && !proofs.has(marks[0])) proofs.set(marks[0], `"${cell}" on line ${row.line}`);
      if (proofs.size < 2) continue;
      throw faultAt(
        name,
        row,
        `${proofs.get('point')} has a decimal point, but ${proofs.get('comma')} a decimal comma`,
      );
    }
  }
  if (proofs.size > 0 || !doubt) return proofs.has('comma') ? 'comma' : 'point';
  const { row, cell } = doubt;
  const [point, comma] = DECIMAL_MARKS.map((mark) => readNumeral(cell, mark));
  throw faultAt(
    name,
    row,
    `"${cell}" is ambiguous: ${point} with a decimal point, or ${comma} with a decimal comma. ` +
      'Give --decimal point or --decimal comma, or "decimal" in the problem file',
  );
}

function numberAt({ name, columns }: Sheet, row: Row, column: number, mark: DecimalMark): number {
  const cell = row.cells[column] ?? '';
  const value = readNumeral(cell, mark);
  if (Number.isFinite(value)) return value;
  const where = `column ${column + 1}`;
  if (isMissing(cell))
    throw faultAt(name, row, `there is a gap${cell && ` ("${cell}")`} in ${where}. Fill it, or remove the line`);
  if (cell.includes('\ufffd')) throw faultAt(name, row, `${where} ${LEGACY_ENCODING}`);
  const kind = !isNumeral(cell) ? 'a number' : Number.isNaN(value) ? `a number with a decimal ${mark}` : 'finite';
  throw faultAt(
    name,
    row,
    `"${cell.slice(0, 40)}" in ${where} is not ${kind}${columns.length > 2 ? `. ${CHOOSE_COLUMNS}` : ''}`,
  );
}

export function readCsv(text: string, name: string, options: CsvOptions): Table {
  const sheet = readSheet(text, name, options.columns?.map(String));
  const { rows, columns } = sheet;
  const mark = options.decimal ?? findDecimalMark(sheet);
  const hasCorner = !options.columns && columns.length > 2 && !isNumeral(rows[0].cells[columns[0]]);
  const values = new Float64Array(rows.length * columns.length);
  rows.forEach((row, i) =>
    columns.forEach((column, j) => {
      values[i * columns.length + j] = hasCorner && i + j === 0 ? NaN : numberAt(sheet, row, column, mark);
    }),
  );
  const lines = rows.map(({ line }) => line);
  return { name, rows: rows.length, columns: columns.length, values, place: (row) => `line ${lines[row]}` };
}
