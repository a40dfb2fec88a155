import type { Builder, PrivateArray } from '../../ir/builder.js';
import type { Bool, Int } from '../../ir/routine.js';

function swapWhere(b: Builder, condition: Bool, array: PrivateArray, i: Int, j: Int): void {
  const [first, second] = [array.get(i), array.get(j)];
  array.set(i, b.select(condition, second, first));
  array.set(j, b.select(condition, first, second));
}

/**
 * Gaussian elimination; the solution replaces `right`. Rows are swapped by selection rather than by index,
 * so that lanes can pivot differently. Multipliers stay below 2.
 */
export function eliminate(b: Builder, matrix: PrivateArray, right: PrivateArray, size: Int): void {
  const entry = (row: Int, column: Int): Int => b.offset(b.times(row, size), column);
  b.loop(size, (k) => {
    const next = b.offset(k, 1);
    b.range(next, size, (row) => {
      const larger = b.less(b.mul(2, b.abs(matrix.get(entry(k, k)))), b.abs(matrix.get(entry(row, k))));
      b.when(larger, () => {
        b.range(k, size, (column) => swapWhere(b, larger, matrix, entry(k, column), entry(row, column)));
        swapWhere(b, larger, right, k, row);
      });
    });
    const pivot = matrix.get(entry(k, k));
    b.range(next, size, (row) => {
      const multiplier = b.div(matrix.get(entry(row, k)), pivot);
      const reduce = (array: PrivateArray, to: Int, from: Int): void =>
        array.set(to, b.sub(array.get(to), b.mul(multiplier, array.get(from))));
      b.range(next, size, (column) => reduce(matrix, entry(row, column), entry(k, column)));
      reduce(right, row, k);
    });
  });
  b.loop(size, (fromEnd) => {
    const row = b.minus(b.minus(size, 1), fromEnd);
    const rest = b.variable(right.get(row));
    b.range(b.offset(row, 1), size, (column) =>
      rest.set(b.sub(rest.get(), b.mul(matrix.get(entry(row, column)), right.get(column)))),
    );
    right.set(row, b.div(rest.get(), matrix.get(entry(row, row))));
  });
}
