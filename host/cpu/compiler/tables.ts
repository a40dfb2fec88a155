// The look-up tables of exp, sin and cos.

import { TABLE_ENTRIES } from '../layout.js';

/** The angle between entries of the circle table, as three parts. The first two have at most 29 bits. */
export const ANGLE_STEP = [Math.fround(Math.PI), Math.PI - Math.fround(Math.PI), 1.2246467991473532e-16].map(
  (part) => (2 * part) / TABLE_ENTRIES,
);

/** ln 2 as two parts, the first of 32 bits. */
export const LN2 = [0.6931471803691238, 1.9082149292705877e-10];

/** The terms of sin x (first = 3) or cos x (first = 2) from x^first on, divided by the leading term. */
function seriesTail(x: number, first: number): number {
  let tail = 0;
  for (let power = first + 18; power >= first; power -= 2) tail = (-(x * x) / (power * (power - 1))) * (1 + tail);
  return tail;
}

/** The sine of 0 ≤ steps ≤ a quarter turn. Math.sin would add the error of rounding the angle. */
function sine(steps: number): number {
  const rest = TABLE_ENTRIES / 4 - steps;
  const least = Math.min(steps, rest);
  const high = least * ANGLE_STEP[0];
  const low = least * (ANGLE_STEP[1] + ANGLE_STEP[2]);
  const angle = high + low;
  return steps <= rest ? high + (low + angle * seriesTail(angle, 3)) : 1 + seriesTail(angle, 2);
}

function build(): Float64Array {
  const tables = new Float64Array(3 * TABLE_ENTRIES);
  const words = new Int32Array(tables.buffer);
  const circle = tables.subarray(TABLE_ENTRIES);
  const half = TABLE_ENTRIES / 2;
  const quarter = Array.from({ length: half / 2 + 1 }, (_, steps) => sine(steps));
  for (let j = 0; j < TABLE_ENTRIES; j++) {
    // 2^(j/512 - 512), less the bits of j that exp adds along with the exponent.
    tables[j] = 2 ** (j / TABLE_ENTRIES);
    words[2 * j + 1] -= (512 << 20) + (j << 11);
    const value = quarter[Math.min(j % half, half - (j % half))] * (j > half ? -1 : 1);
    circle[2 * j] = value;
    circle[2 * ((j + 1.5 * half) % TABLE_ENTRIES) + 1] = value;
  }
  return tables;
}

let tables: Float64Array | undefined;

/** What must be in memory at `EXP_TABLE`: powers of two, then pairs (sin, cos) around the circle. */
export function elementaryTables(): Float64Array {
  return (tables ??= build());
}
