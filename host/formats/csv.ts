// Writes CSV, with numbers that read back exactly.

import { csvFormatRow } from 'd3-dsv';

type Cell = string | number | null;

const ROWS_PER_CHUNK = 20_000;

/** A spreadsheet would run text that starts like a formula. */
const asText = (text: string): string => csvFormatRow([/^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text]);

const formatRow = (cells: readonly Cell[]): string =>
  `${cells.map((cell) => (typeof cell === 'string' ? asText(cell) : cell)).join(',')}\n`;

/** The text of a file in pieces, so that a huge table is never held whole. */
export function* csvChunks(
  heading: readonly string[],
  rows: number,
  rowAt: (index: number) => readonly Cell[],
): Generator<string> {
  yield formatRow(heading);
  for (let first = 0; first < rows; first += ROWS_PER_CHUNK) {
    const length = Math.min(ROWS_PER_CHUNK, rows - first);
    yield Array.from({ length }, (_, i) => formatRow(rowAt(first + i))).join('');
  }
}
