// Every statement and operation of the routine language, on every backend. Values are whole, so results are exact.

import { beforeAll, describe, expect, test } from 'vitest';
import type { Backend } from '../../src/ir/backend.js';
import type { Bool, Routine } from '../../src/ir/routine.js';
import { Interpreter } from '../interpreter/backend.js';
import { routineOf, mapper, noCheckpoint, sequence, specOf, withSession } from '../setup/routines.js';
import { BACKENDS } from '../setup/platform.js';

describe.each([...BACKENDS, { name: 'interpreter', create: async () => new Interpreter() }])('$name', ({ create }) => {
  let backend: Backend;
  beforeAll(async () => {
    backend = await create();
  });

  function heapAfter(routine: Routine, items: number, size: number, settings: number[] = [], ints: number[] = []) {
    return withSession(backend, specOf([routine], size, settings, ints), async (session) => {
      await session.run(routine, items, 7, 100, noCheckpoint);
      return [...(await session.read(0, size))];
    });
  }

  describe.each([false, true])('with lanes %s', (lanes) => {
    test('integer arithmetic', async () => {
      const operators = ['add', 'sub', 'mul', 'div', 'mod', 'min', 'max'] as const;
      const routine = routineOf(
        (b) =>
          operators.forEach((operator, k) =>
            b.store(b.offset(b.times(b.item, 7), k), b.toReal(b.int(operator, b.times(b.item, 3), b.front))),
          ),
        { lanes },
      );
      const expected = sequence(11, (i) => 3 * i).flatMap((a) => [
        a + 7,
        a - 7,
        a * 7,
        Math.floor(a / 7),
        a % 7,
        Math.min(a, 7),
        Math.max(a, 7),
      ]);
      expect(await heapAfter(routine, 11, 77)).toEqual(expected);
    });

    test('settings and the integer heap; items past the last do not run', async () => {
      const routine = routineOf(
        (b) => b.store(b.loadInt(b.item), b.toReal(b.offset(b.times(b.item, b.setting(5)), b.setting(0)))),
        { lanes },
      );
      expect(await heapAfter(routine, 3, 5, [-4, 0, 0, 0, 0, 10], [4, 0, 2, 1])).toEqual([6, 0, 16, 0, -4]);
    });

    test('loops run in order, and not at all when empty', async () => {
      const routine = routineOf(
        (b) => {
          const digits = b.variable(b.toReal(b.item));
          b.range(2, b.setting(0), (i) => digits.set(b.add(b.mul(digits.get(), 10), b.toReal(i))));
          b.range(b.setting(0), 3, () => digits.set(-1));
          b.store(b.item, digits.get());
        },
        { lanes },
      );
      expect(await heapAfter(routine, 3, 3, [6])).toEqual([2345, 12345, 22345]);
    });

    test('a variable that was read keeps its old value', async () => {
      const routine = routineOf(
        (b) => {
          const [previous, current] = [b.variable(b.toReal(b.item)), b.variable(1)];
          b.loop(10, () => {
            const old = current.get();
            current.add(previous.get());
            previous.set(old);
          });
          b.store(b.item, current.get());
        },
        { lanes },
      );
      expect(await heapAfter(routine, 3, 3)).toEqual([89, 144, 199]);
    });

    test('exit leaves only the innermost loop, and when guards its body', async () => {
      const routine = routineOf(
        (b) => {
          const [inner, late] = [b.variable(0), b.variable(0)];
          b.loop(3, () =>
            b.loop(100, (i) => {
              b.exit(b.lessOrEqual(4, b.toReal(i)));
              inner.add(1);
              b.when(b.less(2, b.toReal(i)), () => late.add(100));
            }),
          );
          b.store(b.item, b.add(inner.get(), late.get()));
        },
        { lanes },
      );
      expect(await heapAfter(routine, 3, 3)).toEqual([312, 312, 312]);
    });

    test('each item iterates as long as it needs', async () => {
      const routine = routineOf(
        (b) => {
          const power = b.variable(1);
          b.loop(30, () => {
            const enough = b.less(b.toReal(b.item), power.get());
            b.exit(enough);
            power.set(b.select(enough, power.get(), b.mul(power.get(), 2)));
          });
          b.store(b.item, power.get());
        },
        { lanes },
      );
      expect(await heapAfter(routine, 9, 9)).toEqual([1, 2, 4, 4, 8, 8, 8, 8, 16]);
    });

    test.each([5, 4096])('private arrays of %i reals are private', async (length) => {
      const routine = routineOf(
        (b) => {
          const [first, second] = [b.array(length), b.array(length)];
          b.loop(length, (i) => first.set(i, b.toReal(b.offset(i, b.item))));
          b.loop(length, (i) => second.set(b.minus(length - 1, i), b.mul(first.get(i), 2)));
          b.store(b.item, b.add(second.get(b.int('mod', b.item, length)), first.get(1)));
        },
        { lanes },
      );
      const expected = sequence(131, (item) => 2 * (length - 1 - (item % length) + item) + 1 + item);
      expect(await heapAfter(routine, 131, 131)).toEqual(expected);
    });
  });

  test.each([1, 3, 64, 200])('a spread of width %i runs each iteration once', async (width) => {
    const routine = routineOf(
      (b) =>
        b.spread(2, b.offset(b.times(b.item, 37), 1), (i) => {
          const address = b.offset(b.times(b.item, 120), i);
          b.store(address, b.add(b.load(address), b.toReal(i)));
        }),
      { width },
    );
    const expected = sequence(4, (item) => sequence(120, (i) => (i >= 2 && i <= 37 * item ? i : 0))).flat();
    expect(await heapAfter(routine, 4, 480)).toEqual(expected);
  });

  test('sums of every length, with several terms', async () => {
    const routine = routineOf((b) => {
      const [count, squares] = b.sum(b.item, (i) => [1, b.toReal(b.times(i, i))]);
      const [fixed] = b.sum(5, (i) => [b.toReal(i)]);
      [count, squares, fixed].forEach((value, k) => b.store(b.offset(b.times(b.item, 3), k), value));
    });
    const expected = sequence(100, (n) => [n, Math.abs(((n - 1) * n * (2 * n - 1)) / 6), 10]).flat();
    expect(await heapAfter(routine, 100, 300)).toEqual(expected);
  });

  test('a sum inside a spread is each iteration’s own', async () => {
    const routine = routineOf(
      (b) => b.spread(0, 5, (i) => b.store(i, b.sum(b.setting(0), (k) => [b.toReal(b.times(i, k))])[0])),
      { width: 2 },
    );
    expect(await heapAfter(routine, 1, 5, [41])).toEqual(sequence(5, (i) => 820 * i));
  });

  test('comparisons and logic', async () => {
    const results = await mapper(backend, 2, (b, x, y) => {
      const [less, atMost] = [b.less(x, y), b.lessOrEqual(x, y)];
      const conditions: Bool[] = [less, atMost, b.and(atMost, b.not(less)), b.or(less, b.not(atMost))];
      return [...conditions.map((condition) => b.select(condition, 1, 0)), b.real('min', x, y), b.real('max', x, y)];
    })([1, 2, -3], [2, 2, -4]);
    expect(results).toEqual([
      [1, 0, 0],
      [1, 1, 0],
      [0, 1, 0],
      [1, 0, 1],
      [1, 2, -4],
      [2, 2, -3],
    ]);
  });

  test('whole reals convert to integers and back', async () => {
    const values = [0, 1, -5, 4097, 2 ** 24 - 1];
    expect(await mapper(backend, 1, (b, x) => [b.toReal(b.toInt(x))])(values)).toEqual([values]);
  });

  test('values that are not finite are seen, spread through arithmetic, and stay out of a select', async () => {
    const results = await mapper(backend, 1, (b, x) => [
      b.select(b.finite(x), 1, 0),
      b.select(b.finite(b.add(b.mul(x, 2), 1)), 1, 0),
      b.select(b.finite(b.div(1, b.sub(x, 3))), 1, 0),
      b.select(b.finite(x), x, 5),
      b.select(b.finite(b.add(x, Infinity)), 1, 0),
    ])([3, 0, NaN]);
    expect(results).toEqual([
      [1, 1, 0],
      [1, 1, 0],
      [0, 1, 0],
      [3, 0, 5],
      [0, 0, 0],
    ]);
  });
});
