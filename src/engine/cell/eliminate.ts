import type { Builder, PrivateArray } from '../../ir/builder.js';
import type { Int } from '../../ir/routine.js';

/** Matrices are column-major, so that lanes with a row each touch neighbouring memory. */
export const entryOf = (b: Builder, size: Int, row: Int, column: Int): Int => b.offset(b.times(column, size), row);

function swap(array: PrivateArray, i: Int, j: Int): void {
  const [first, second] = [array.get(i), array.get(j)];
  array.set(i, second);
  array.set(j, first);
}

/** Brings the largest entry of column k to the diagonal, unless that is at least half as large already. */
function pivot(b: Builder, matrix: PrivateArray, right: PrivateArray, size: Int, k: Int): void {
  const entry = (row: Int, column: Int): Int => entryOf(b, size, row, column);
  const [best, largest] = [b.variable(b.toReal(k)), b.variable(b.mul(2, b.abs(matrix.get(entry(k, k)))))];
  b.range(b.offset(k, 1), size, (row) => {
    const magnitude = b.abs(matrix.get(entry(row, k)));
    const larger = b.less(largest.get(), magnitude);
    best.set(b.select(larger, b.toReal(row), best.get()));
    largest.set(b.select(larger, magnitude, largest.get()));
  });
  b.when(b.less(b.toReal(k), best.get()), () => {
    const row = b.toInt(best.get());
    b.parallel(b.minus(size, k), (j) => swap(matrix, entry(k, b.offset(k, j)), entry(row, b.offset(k, j))));
    swap(right, k, row);
  });
}

/** Cramer's rule, which for two unknowns is as accurate as pivoting. The rows are scaled to keep its products in range. */
function solvePair(b: Builder, matrix: PrivateArray, right: PrivateArray): void {
  const [[p, q, u], [r, s, v]] = [0, 1].map((row) => {
    const entries = [matrix.get(entryOf(b, 2, row, 0)), matrix.get(entryOf(b, 2, row, 1)), right.get(row)];
    const scale = b.div(1, b.add(b.abs(entries[0]), b.abs(entries[1])));
    return entries.map((entry) => b.mul(scale, entry));
  });
  const inverse = b.div(1, b.sub(b.mul(p, s), b.mul(q, r)));
  right.set(0, b.mul(inverse, b.sub(b.mul(u, s), b.mul(q, v))));
  right.set(1, b.mul(inverse, b.sub(b.mul(p, v), b.mul(u, r))));
}

/**
 * Gaussian elimination; the solution replaces `right`. Multipliers stay below 2. A `sparse` matrix has so many zeros
 * that it pays to look for them.
 */
export function eliminate(b: Builder, matrix: PrivateArray, right: PrivateArray, size: Int, sparse = false): void {
  if (size === 2) return solvePair(b, matrix, right);
  const entry = (row: Int, column: Int): Int => entryOf(b, size, row, column);
  b.loop(b.minus(size, 1), (k) => {
    pivot(b, matrix, right, size, k);
    const next = b.offset(k, 1);
    const eachLater = (visit: (index: Int) => void): void =>
      b.parallel(b.minus(size, next), (i) => visit(b.offset(next, i)));
    const [diagonal, own] = [matrix.get(entry(k, k)), right.get(k)];
    eachLater((row) => {
      const multiplier = b.div(matrix.get(entry(row, k)), diagonal);
      matrix.set(entry(row, k), multiplier);
      right.set(row, b.sub(right.get(row), b.mul(multiplier, own)));
    });
    eachLater((column) => {
      const top = matrix.get(entry(k, column));
      const reduce = (row: Int): void =>
        matrix.set(entry(row, column), b.sub(matrix.get(entry(row, column)), b.mul(matrix.get(entry(row, k)), top)));
      if (sparse) b.when(b.less(0, b.abs(top)), () => b.range(next, size, reduce));
      else eachLater(reduce);
    });
  });
  b.loop(size, (fromEnd) => {
    const k = b.minus(b.minus(size, 1), fromEnd);
    const value = b.div(right.get(k), matrix.get(entry(k, k)));
    right.set(k, value);
    b.parallel(k, (row) => right.set(row, b.sub(right.get(row), b.mul(matrix.get(entry(row, k)), value))));
  });
}
