// The contract of a session, on every backend.

import { beforeAll, describe, expect, test } from 'vitest';
import type { Backend } from '../../src/ir/backend.js';
import { routineOf, noCheckpoint, sequence, specOf, withSession } from '../setup/routines.js';
import { BACKENDS } from '../setup/platform.js';

const increment = routineOf((b) => b.store(b.item, b.add(b.load(b.item), b.toReal(b.front))), { lanes: true });

describe.each(BACKENDS)('$name', ({ create }) => {
  let backend: Backend;
  beforeAll(async () => {
    backend = await create();
  });

  test('the heap starts as zeros, and keeps what is written to the working precision', async () => {
    const values = [Math.PI, -1e-20 / 3, 1e20 / 7];
    await withSession(backend, specOf([increment], 8), async (session) => {
      session.write(1, Float64Array.from([...values, NaN, -Infinity]));
      const into = new Float64Array(3);
      expect(await session.read(1, 3, into)).toBe(into);
      values.forEach((value, i) => expect(Math.abs(into[i] / value - 1)).toBeLessThanOrEqual(backend.traits.epsilon));
      expect(await session.read(3, 0)).toHaveLength(0);
      expect([...(await session.take(4, 4))]).toEqual([NaN, -Infinity, 0, 0]);
    });
  });

  test('calls take effect in order', async () => {
    await withSession(backend, specOf([increment], 3), async (session) => {
      await session.run(increment, 3, 1, 1, noCheckpoint);
      session.write(1, Float64Array.of(100));
      await session.run(increment, 2, 10, 1, noCheckpoint);
      await session.run(increment, 0, 1000, 1, noCheckpoint);
      expect([...(await session.read(0, 3))]).toEqual([11, 110, 1]);
    });
  });

  test.each([false, true])('a march respects the order of cells and stages (uneven: %s)', async (uneven) => {
    // Counts lattice paths modulo a prime. The first stage has two items a row, which fetch a neighbour each.
    const [rows, columns, prime] = [23, 70, 9973];
    const parts = rows * columns;
    const fetch = routineOf((b) => {
      const row = b.int('div', b.item, 2);
      const back = b.offset(b.times(b.int('mod', b.item, 2), columns - 1), 1);
      b.store(b.offset(parts, b.item), b.load(b.minus(b.offset(b.times(row, columns - 1), b.front), back)));
    });
    const combine = routineOf(
      (b) => {
        const [left, above] = [0, 1].map((k) => b.load(b.offset(parts + k, b.times(b.item, 2))));
        const paths = b.int('mod', b.toInt(b.add(left, above)), prime);
        b.store(b.offset(b.times(b.item, columns - 1), b.front), b.toReal(paths));
      },
      { lanes: true },
    );
    const edges = sequence(parts, (cell): number => (cell < columns || cell % columns === 0 ? 1 : 0));
    const expected = [...edges];
    for (let cell = 0; cell < parts; cell++) {
      if (!edges[cell]) expected[cell] = (expected[cell - 1] + expected[cell - columns]) % prime;
    }
    const stages = [
      { routine: fetch, itemStart: Int32Array.from(sequence(rows + 1, (r) => 2 * r)) },
      { routine: combine },
    ];
    await withSession(backend, { ...specOf([fetch, combine], parts + 2 * rows), work: 1e10 }, async (session) => {
      session.write(0, Float64Array.from(edges));
      const sweep = { stages, rowFrom: 1, rowTo: rows, cellWork: 20, uneven };
      await session.march({ ...sweep, columnFrom: 1, columnTo: 9 }, noCheckpoint);
      await session.march({ ...sweep, columnFrom: 9, columnTo: 9 }, noCheckpoint);
      await session.march({ ...sweep, columnFrom: 9, columnTo: columns }, noCheckpoint);
      expect([...(await session.read(0, parts))]).toEqual(expected);
    });
  });

  test('instances are written alike or each by itself, and read one after another', async () => {
    await withSession(backend, { ...specOf([increment], 4), instances: 3 }, async (session) => {
      session.write(0, Float64Array.of(10, 20));
      session.writeEach(2, Float64Array.of(1, 2, 3, 4, 5, 6));
      await session.run(increment, 3, 100, 1, noCheckpoint);
      expect([...(await session.read(1, 3))]).toEqual([120, 101, 2, 120, 103, 4, 120, 105, 6]);
    });
  });

  test('a checkpoint reports progress, may read the heap, and ends the work by throwing', async () => {
    const rows = 64;
    const busy = routineOf((b) => {
      const [count] = b.sum(b.setting(0), (i) => [b.real('sign', b.toReal(b.offset(i, 1)))]);
      b.store(b.item, count);
    });
    const fractions: number[] = [];
    const stop = new Error('stop');
    await withSession(backend, specOf([busy], rows, [2000]), async (session) => {
      const sweep = { rowFrom: 0, rowTo: rows, columnFrom: 0, columnTo: 1e7, cellWork: 1e4, uneven: false };
      const march = session.march({ ...sweep, stages: [{ routine: busy }] }, async (fraction) => {
        if (fraction === 0) return;
        expect(await session.read(0, 1)).toEqual(Float64Array.of(2000));
        if (fractions.push(fraction) === 2) throw stop;
      });
      await expect(march).rejects.toBe(stop);
    });
    expect(fractions[1]).toBeGreaterThan(fractions[0]);
    expect(fractions[1]).toBeLessThan(1);
  });

  test('concurrent sessions of one program keep their own memory', async () => {
    const spec = specOf([increment], 100);
    const totals = await Promise.all(
      sequence(4, (k) =>
        withSession(backend, spec, async (session) => {
          for (let round = 0; round < 5; round++) await session.run(increment, 100, k, 1, noCheckpoint);
          return (await session.read(0, 100)).reduce((sum, value) => sum + value);
        }),
      ),
    );
    expect(totals).toEqual([0, 500, 1000, 1500]);
  });
});
