// The interpreter finds what it is there to find, and its counts are those of a calculation by hand.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byTiles } from '../../host/gpu/plan/dispatches.js';
import { stageShader, tileShader } from '../../host/gpu/shader/drivers.js';
import type { ShaderBlock } from '../../host/gpu/shader/language.js';
import type { Builder } from '../../src/ir/builder.js';
import { noCheckpoint, routineOf, sequence, specOf, withSession } from '../setup/routines.js';
import { Interpreter, type InterpreterOptions } from './backend.js';
import { Device } from './device.js';

async function run(body: (b: Builder) => void, items: number, options: InterpreterOptions = {}) {
  const [routine, backend] = [routineOf(body), new Interpreter(options)];
  await withSession(backend, specOf([routine], 2000), (session) => session.run(routine, items, 0, 1, noCheckpoint));
  return backend.tally;
}

test.each<[string, (b: Builder) => void]>([
  ['race between two stores', (b) => b.store(b.int('div', b.item, 2), 1)],
  ['race between a', (b) => b.store(b.item, b.load(b.offset(b.item, 1)))],
  ['race between a', (b) => b.store(b.item, b.load(b.offset(b.item, 128)))],
  ['load out of bounds', (b) => b.store(b.item, b.load(b.offset(b.item, 1900)))],
  ['store out of bounds', (b) => b.store(b.offset(b.item, -1), 0)],
  ['of the integers', (b) => b.store(b.item, b.toReal(b.loadInt(b.item)))],
  ['unwritten memory at 2 of a private array', (b) => b.store(b.item, b.array(3).get(2))],
  ['unwritten memory', (b) => b.store(b.item, b.array(300).get(2))],
])('it reports a %s', async (fault, body) => {
  await expect(run(body, 200)).rejects.toThrow(fault);
});

test('it reports a loop that is wrongly called independent', async () => {
  const prefixSums = (b: Builder) => b.parallel(500, (i) => b.store(b.offset(i, 1), b.add(b.load(i), 1)));
  await expect(run(prefixSums, 1)).rejects.toThrow('race');
});

test('it misses each barrier that the backend places', () => {
  const routine = routineOf((b) => {
    const values = b.array(32);
    b.parallel(32, (i) => values.set(i, b.toReal(i)));
    b.store(0, b.sum(32, (i) => [values.get(b.minus(31, i))])[0]);
  });
  const shader = stageShader(routine, 32, { precision: 'double', size: 32, batched: false });
  const runWith = (body: ShaderBlock) => {
    const device = new Device(specOf([routine], 1), { precision: 'double', mode: 'check' });
    const edited = { ...shader, body };
    device.begin({ shader: edited, groupFrom: 0, groupTo: 1, args: { taskTo: 1 }, share: 1 });
    device.runGroup(edited, 0);
    return device.heap.values[0];
  };
  expect(runWith(shader.body)).toBe(496);
  const barriers = shader.body.filter(({ kind }) => kind === 'barrier');
  expect(barriers).toHaveLength(3);
  for (const barrier of barriers)
    expect(() => runWith(shader.body.filter((statement) => statement !== barrier))).toThrow(/race|unwritten/);
});

test('tiles of any shape visit each cell once, after its neighbours and without a race', () => {
  const depth = routineOf((b) => {
    const at = b.offset(b.times(b.item, 15), b.front);
    b.store(at, b.add(b.load(at), b.add(1, b.real('max', b.load(b.offset(at, -1)), b.load(b.offset(at, -16))))));
  });
  const shader = tileShader([{ routine: depth, members: 1, listed: false }], {
    precision: 'double',
    size: 4,
    batched: true,
  });
  const upTo = (max: number) => fc.integer({ min: 1, max });
  const tilings = fc.record({ rows: upTo(7), fronts: upTo(9), instances: upTo(3), members: fc.constant([1]) });
  const property = fc.property(tilings, upTo(15), upTo(15), upTo(4), (tiling, rows, columns, instances) => {
    const device = new Device({ ...specOf([depth], 256), instances }, { precision: 'double', mode: 'check' });
    const sweep = {
      stages: [],
      rowFrom: 1,
      rowTo: 1 + rows,
      columnFrom: 1,
      columnTo: 1 + columns,
      cellWork: 1,
      uneven: false,
    };
    for (const dispatch of byTiles(sweep, tiling, shader, { instances, table: 0 })) {
      device.begin(dispatch);
      for (const group of device.shuffled(dispatch.groupTo - dispatch.groupFrom)) device.runGroup(shader, group);
    }
    const expected = sequence(256 * instances, (place) => {
      const [row, column] = [Math.floor(place / instances / 16), Math.floor(place / instances) % 16];
      return row >= 1 && row <= rows && column >= 1 && column <= columns ? row + column - 1 : 0;
    });
    expect([...device.heap.values]).toEqual(expected);
  });
  fc.assert(property, { seed: 14, numRuns: 60 });
});

test('it counts sectors and operations', async () => {
  const counting = { mode: 'count', precision: 'single' } as const;
  const strided = (stride: number) => run((b) => b.store(b.times(b.item, stride), 1), 64, counting);
  expect(await strided(1)).toMatchObject({ sectors: 8, leastSectors: 8, live: 64 });
  expect(await strided(8)).toMatchObject({ sectors: 64, leastSectors: 8 });

  // To count, compare and store.
  const storing = (times: number) => run((b) => b.loop(times, () => b.store(b.item, 1)), 5, counting);
  const [short, long] = [await storing(10), await storing(110)];
  expect([long.longest - short.longest, long.total - short.total]).toEqual([300, 1500]);
});
