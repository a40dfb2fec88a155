// Finds the table of numbers in delimited text, as spreadsheets and instruments save it.

import { dsvFormat } from 'd3-dsv';
import { InputError } from '../../../src/errors.js';
import { LEGACY_ENCODING, splitLines } from '../decode.js';
import { DECIMAL_MARKS, type DecimalMark, isMissing, isNumeral, readNumeral } from './numerals.js';
import type { Table } from './table.js';

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** By preference; a space stands for any run of white space. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SAMPLE_LINES = 200;

function split(line: string, delimiter: string): string[] {
  if (delimiter === ' ') return line.trim().split(/[ \t]+/);
  if (!line.includes('"')) return line.split(delimiter).map((cell) => cell.trim());
  // The parser sees a quote only straight after the delimiter.
  const tight = line.replace(/(^|[\t;|,]) +"/g, '$1"').replace(/" +([\t;|,]|$)/g, '"$1');
  return (dsvFormat(delimiter).parseRows(tight)[0] ?? []).map((cell) => cell.trim());
}

function isData(cells: readonly string[]): boolean {
  const filled = cells.filter((cell) => cell !== '');
  return filled.length >= 2 && filled.every(isNumeral);
}

const isHeading = (cells: readonly string[]): boolean => !cells.some(isNumeral) && !cells.every(isMissing);
const isComment = (line: string): boolean =>
  /^\s*[#%]/.test(line) && !/^\s*#[\p{Lu}/0]+(?:[!?]|(?<=\/\p{Lu}))/u.test(line);

function findDelimiter(lines: readonly string[]): string | undefined {
  const sample = [...lines.slice(0, SAMPLE_LINES), ...lines.slice(-SAMPLE_LINES)];
  const scores = DELIMITERS.map((delimiter) => sample.filter((line) => isData(split(line, delimiter))).length);
  const best = Math.max(...scores);
  return best > 0 ? DELIMITERS[scores.indexOf(best)] : undefined;
}

class Sheet {
  constructor(
    private readonly name: string,
    private readonly delimiter: string,
  ) {}

  fault(row: Row, reason: string): InputError {
    return new InputError('invalid-data', `${this.name}, line ${row.line}: ${reason}.`);
  }

  /** Splits off the titles and headings. A line with numbers in it counts as one only above a line without. */
  body(rows: readonly Row[]): { heading?: Row; body: readonly Row[] } {
    const first = rows.findIndex(({ cells }) => isData(cells));
    const last = rows.slice(0, first).findLastIndex(({ cells }) => isHeading(cells));
    return { heading: rows[last], body: rows.slice(last + 1) };
  }

  /** The one mark that reads every cell; if both do and they disagree, the file is ambiguous. */
  decimalMark(rows: readonly Row[]): DecimalMark {
    const proofs = new Map<DecimalMark, string>();
    let doubt: { row: Row; cell: string } | undefined;
    for (const row of rows) {
      for (const cell of row.cells) {
        // Where commas or spaces part the cells, no spreadsheet groups thousands with points.
        const plainPoints = (this.delimiter === ',' || this.delimiter === ' ') && !cell.includes(',');
        if (!(proofs.has('point') ? /,/ : /[.,]/).test(cell)) continue;
        const marks = DECIMAL_MARKS.filter((mark) => !Number.isNaN(readNumeral(cell, mark)));
        if (marks.length === 2 && !plainPoints) doubt ??= { row, cell };
        if (marks.length === 1 && !proofs.has(marks[0])) proofs.set(marks[0], `"${cell}" on line ${row.line}`);
        if (proofs.size === 2) {
          throw this.fault(
            row,
            `${proofs.get('point')} has a decimal point, but ${proofs.get('comma')} a decimal comma`,
          );
        }
      }
    }
    if (proofs.size > 0 || !doubt) return proofs.has('comma') ? 'comma' : 'point';
    const { row, cell } = doubt;
    const [point, comma] = DECIMAL_MARKS.map((mark) => readNumeral(cell, mark));
    throw this.fault(
      row,
      `"${cell}" is ambiguous: ${point} with a decimal point, or ${comma} with a decimal comma. ` +
        'Give --decimal point or --decimal comma, or "decimal" in the problem file',
    );
  }

  number(row: Row, column: number, mark: DecimalMark): number {
    const cell = row.cells[column] ?? '';
    const value = readNumeral(cell, mark);
    if (Number.isFinite(value)) return value;
    const where = `column ${column + 1}`;
    if (isMissing(cell))
      throw this.fault(row, `there is a gap${cell && ` ("${cell}")`} in ${where}. Fill it, or remove the line`);
    if (cell.includes('\ufffd')) throw this.fault(row, `${where} ${LEGACY_ENCODING}`);
    const kind = !isNumeral(cell) ? 'a number' : Number.isNaN(value) ? `a number with a decimal ${mark}` : 'finite';
    throw this.fault(row, `"${cell.slice(0, 40)}" in ${where} is not ${kind}`);
  }
}

/** The columns that hold anything. A column that only a few lines reach is a fault of those lines. */
function usedColumns(sheet: Sheet, rows: readonly Row[]): number[] {
  const counts: number[] = [];
  for (const { cells } of rows) cells.forEach((cell, i) => (counts[i] = (counts[i] ?? 0) + (cell === '' ? 0 : 1)));
  const used = counts.flatMap((count, column) => (count > 0 ? column : []));
  const stray = used.slice(2).find((column) => 2 * counts[column] < rows.length);
  const row = stray === undefined ? undefined : rows.find(({ cells }) => cells[stray]);
  if (row)
    throw sheet.fault(row, `"${row.cells[stray!].slice(0, 40)}" stands in column ${stray! + 1}, which most lines lack`);
  return used;
}

/** pandas and R write row numbers in a first column without a heading. */
function isRowNumbers(heading: Row | undefined, rows: readonly Row[]): boolean {
  const first = Number(rows[0].cells[0]);
  return (
    heading?.cells[0] === '' &&
    (first === 0 || first === 1) &&
    rows.every(({ cells }, i) => cells[0] === `${first + i}`)
  );
}

export function readCsv(text: string, name: string, decimal?: DecimalMark): Table {
  const lines = splitLines(text).map((line) => (isComment(line) ? '' : line));
  const delimiter = findDelimiter(lines);
  if (!delimiter) {
    const reason = 'has no line of two or more numbers. Data needs a column of abscissas and a column of values';
    throw new InputError('invalid-data', `${name} ${reason}.`);
  }
  const sheet = new Sheet(name, delimiter);
  const all = lines.map((line, i) => ({ line: i + 1, cells: split(line, delimiter) }));
  const { heading, body } = sheet.body(all.filter(({ cells }) => cells.some((cell) => cell !== '')));
  const used = usedColumns(sheet, body);
  const columns = used.length > 2 && isRowNumbers(heading, body) ? used.slice(1) : used;
  const mark = decimal ?? sheet.decimalMark(body);
  const hasCorner = columns.length > 2 && !isNumeral(body[0].cells[columns[0]]);
  const values = new Float64Array(body.length * columns.length);
  body.forEach((row, i) =>
    columns.forEach((column, j) => {
      values[i * columns.length + j] = hasCorner && i + j === 0 ? NaN : sheet.number(row, column, mark);
    }),
  );
  const lineNumbers = body.map(({ line }) => line);
  return { name, rows: body.length, columns: columns.length, values, place: (row) => `line ${lineNumbers[row]}` };
}
