// Routines whose loops are shared among teams of invocations, and marches by tiles, as hardware gets them: on the
// interpreter, which would report a race, and on a real shader compiler.

import { beforeAll, describe, expect, test } from 'vitest';
import type { Backend, Sweep } from '../../src/ir/backend.js';
import { Interpreter } from '../interpreter/backend.js';
import { hardwareLikeDevice, testGpu } from '../setup/gpu.js';
import { noCheckpoint, routineOf, sequence, specOf, withSession } from '../setup/routines.js';

const SHAPED = [
  { name: 'interpreter', create: async () => new Interpreter({ precision: 'single' }) },
  { name: 'adapter', create: async () => testGpu('single', await hardwareLikeDevice()) },
];

describe.each(SHAPED)('on the $name', ({ create }) => {
  let backend: Backend;
  beforeAll(async () => {
    backend = await create();
  });

  test('sums of very different lengths share one dispatch', async () => {
    const lengths = sequence(60, (i) => (i % 20 === 7 ? 4000 + i : i % 9 === 4 ? 500 : i % 5));
    const routine = routineOf((b) => {
      // More totals than one reduction takes.
      const totals = b.sum(b.loadInt(b.item), (i) => sequence(7, (k) => b.toReal(b.int('mod', i, k + 2))));
      totals.forEach((total, k) => b.store(b.offset(b.times(b.item, 7), k), total));
    });
    const stages = [{ routine, itemStart: Int32Array.of(0, 25, 60) }];
    await withSession(backend, specOf([routine], 420, [], lengths), async (session) => {
      const sweep = { stages, rowFrom: 0, rowTo: 2, columnFrom: 0, columnTo: 2, cellWork: 1e4, uneven: true };
      await session.march(sweep, noCheckpoint);
      const sums = lengths.flatMap((n) =>
        sequence(7, (k) => sequence(n, (i) => i % (k + 2)).reduce((x, y) => x + y, 0)),
      );
      expect([...(await session.read(0, 420))]).toEqual(sums);
    });
  });

  // The longer arrays do not fit in workgroup memory.
  test.each([24, 2100])('teams with arrays of %i reals in common each iterate as long as they need', async (length) => {
    const routine = routineOf((b) => {
      const [values, rotated] = [b.array(length), b.array(length)];
      b.parallel(length, (i) => values.set(i, b.toReal(b.int('mod', i, 7))));
      const rounds = b.variable(0);
      b.loop(9, () => {
        b.exit(b.lessOrEqual(b.toReal(b.item), rounds.get()));
        b.parallel(length, (i) => rotated.set(i, values.get(b.int('mod', b.offset(i, 1), length))));
        b.parallel(length, (i) => values.set(i, rotated.get(i)));
        b.when(b.less(rounds.get(), 2), () => values.set(0, b.add(values.get(length - 1), 10)));
        rounds.add(1);
      });
      const total = b.variable(1000);
      b.parallel(length, (i) => total.add(b.mul(values.get(i), b.real('sqrt', b.toReal(b.int('mod', i, 2))))));
      b.store(b.item, total.get());
    });
    const expected = sequence(4, (item) => {
      const values = sequence(length, (i) => i % 7);
      for (let round = 0; round < item; round++) {
        values.push(values.shift()!);
        if (round < 2) values[0] = values.at(-1)! + 10;
      }
      return values.reduce((total, value, i) => total + value * (i % 2), 1000);
    });
    await withSession(backend, specOf([routine], 4), async (session) => {
      await session.run(routine, 4, 0, 1e4, noCheckpoint);
      expect([...(await session.read(0, 4))]).toEqual(expected);
    });
  });

  test.each([1, 11])('tiles of %i instances respect the order of cells and stages', async (instances) => {
    // Counts lattice paths modulo a prime, from edges that differ by instance.
    const [rows, columns, prime] = [instances > 1 ? 20 : 140, 37, 9973];
    const cells = rows * columns;
    const fetch = routineOf((b) => {
      const row = b.int('div', b.item, 2);
      const back = b.offset(b.times(b.int('mod', b.item, 2), columns - 1), 1);
      b.store(b.offset(cells, b.item), b.load(b.minus(b.offset(b.times(row, columns - 1), b.front), back)));
    });
    const combine = routineOf((b) => {
      const [left, above] = [0, 1].map((k) => b.load(b.offset(cells + k, b.times(b.item, 2))));
      b.store(
        b.offset(b.times(b.item, columns - 1), b.front),
        b.toReal(b.int('mod', b.toInt(b.add(left, above)), prime)),
      );
    });
    const edges = sequence(instances, (k) => sequence(cells, (i) => (i < columns || i % columns === 0 ? k + 1 : 0)));
    const expected = edges.flatMap(([...grid]) => {
      for (let i = 0; i < cells; i++) grid[i] ||= (grid[i - 1] + grid[i - columns]) % prime;
      return grid;
    });
    const stages = [
      { routine: fetch, itemStart: Int32Array.from(sequence(rows + 1, (r) => 2 * r)) },
      { routine: combine },
    ];
    const before = backend.traffic.dispatches;
    await withSession(backend, { ...specOf([fetch, combine], cells + 2 * rows), instances }, async (session) => {
      session.writeEach(0, Float64Array.from(edges.flat()));
      const sweep: Omit<Sweep, 'columnFrom' | 'columnTo'> = {
        stages,
        rowFrom: 1,
        rowTo: rows,
        cellWork: 20,
        uneven: false,
      };
      await session.march({ ...sweep, columnFrom: 1, columnTo: 30 }, noCheckpoint);
      await session.march({ ...sweep, columnFrom: 30, columnTo: columns }, noCheckpoint);
      expect([...(await session.read(0, cells))]).toEqual(expected);
    });
    expect(backend.traffic.dispatches - before).toBeLessThan(20);
  });
});
