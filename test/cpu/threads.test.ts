import fc from 'fast-check';
import { afterEach, describe, expect, it } from 'vitest';
import { cpuBackend } from '../../host/cpu/backend.js';
import { nodeThreading } from '../../host/cpu/node-threading.js';
import type { Thread, Threading } from '../../host/cpu/threading.js';
import type { Backend, Checkpoint, Sweep } from '../../src/ir/backend.js';
import { carryOn, routineOf, open } from './harness.js';

const MUCH_WORK = 1e12;
const started: Thread[] = [];
afterEach(() => started.splice(0).forEach((thread) => thread.stop()));

/** Node's threads in a pool of their own, with the worker's source changed by `alter`. */
function threadsWith(alter = (handler: string) => handler): Threading {
  const spawn: Threading['spawn'] = (handler, onEnd) => {
    started.push(nodeThreading.spawn(alter(handler), onEnd));
    return started.at(-1)!;
  };
  return { ...nodeThreading, spawn };
}

// A cell is 1 + the greater of its two predecessors, so it is row + column + 1 only if both were finished. It is
// added to, so that a cell run twice shows. The first stage has row % 3 + 1 items in a row, which all feed the second.
const gather = routineOf((b) => {
  const row = b.loadInt(b.item);
  const above = b.offset(b.times(row, b.setting(0)), b.minus(b.front, row), 1);
  const left = b.offset(above, b.setting(0), -1);
  b.store(b.offset(b.setting(1), b.item), b.real('max', b.load(above), b.load(left)));
});
const finish = routineOf((b) => {
  const cell = b.offset(b.times(b.offset(b.item, 1), b.setting(0)), b.minus(b.front, b.item), 1);
  const [first, last] = [0, 1].map((k) => b.minus(b.loadInt(b.offset(b.setting(2), b.item, k)), k));
  const least = b.real('min', b.load(b.offset(b.setting(1), first)), b.load(b.offset(b.setting(1), last)));
  b.store(cell, b.add(b.load(cell), b.add(least, 1)));
});

/** Marches in four rectangles, and counts the cells that are wrong. */
async function wrongCells(backend: Backend, rows: number, columns: number, hints: Pick<Sweep, 'cellWork' | 'uneven'>) {
  const rowOfItem = Array.from({ length: rows }, (_, row) => Array((row % 3) + 1).fill(row)).flat();
  const itemStart = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) itemStart[row + 1] = itemStart[row] + (row % 3) + 1;
  const size = (rows + 1) * (columns + 1);
  const settings = Int32Array.of(columns + 1, size, rowOfItem.length);
  const ints = Int32Array.from([...rowOfItem, ...itemStart]);
  const spec = { settings, ints, realCount: size + rowOfItem.length, work: MUCH_WORK };
  const session = await open([gather, finish], spec, backend);
  const stages = [{ routine: gather, itemStart }, { routine: finish }];
  const parts = (count: number) => [
    [0, count >> 2],
    [count >> 2, count],
  ];
  for (const [rowFrom, rowTo] of parts(rows)) {
    for (const [columnFrom, columnTo] of parts(columns)) {
      await session.march({ stages, rowFrom, rowTo, columnFrom, columnTo, ...hints }, carryOn);
    }
  }
  const grid = await session.take(0, size);
  session.dispose();
  let wrong = 0;
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      if (grid[row * (columns + 1) + column] !== (row && column ? row + column - 1 : 0)) wrong++;
    }
  }
  return wrong;
}

/** Each item takes a few hundred microseconds. */
const slow = routineOf((b) => {
  const value = b.variable(b.load(b.item));
  b.loop(3e4, () => value.set(b.real('sqrt', b.add(value.get(), 2))));
  b.store(b.item, value.get());
}, false);

async function runSlowly(backend: Backend, checkpoint: Checkpoint) {
  const session = await open([slow], { realCount: 1e6, work: MUCH_WORK }, backend);
  try {
    await session.run(slow, 1e6, 0, 3e5, checkpoint);
  } finally {
    session.dispose();
  }
}

const EVEN = { cellWork: 30, uneven: false };

describe('marches', () => {
  it('keep the order of cells and stages, for any shape and any estimate of the work', async () => {
    const threading = threadsWith();
    const side = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 5, max: 200 }));
    const hints = fc.record({ cellWork: fc.constantFrom(0, 30, 1e3, 3e4, 1e7), uneven: fc.boolean() });
    const property = fc.asyncProperty(
      side,
      side,
      hints,
      fc.integer({ min: 1, max: 3 }),
      async (rows, columns, hint, threads) => {
        expect(await wrongCells(cpuBackend(threading, threads), rows, columns, hint)).toBe(0);
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 120 });
  });

  it('run at the same time without disturbing each other', async () => {
    const backend = cpuBackend(threadsWith(), 3);
    const marches = [
      wrongCells(backend, 2200, 2100, EVEN),
      wrongCells(backend, 1, 1e6, EVEN),
      wrongCells(backend, 600, 700, { cellWork: 1e3, uneven: true }),
    ];
    expect(await Promise.all(marches)).toEqual([0, 0, 0]);
  });

  it('go on with one thread if workers are forbidden or fail to start', async () => {
    const forbidden: Threading = {
      ...nodeThreading,
      spawn() {
        throw new Error('forbidden');
      },
    };
    for (const threading of [forbidden, threadsWith(() => 'not JavaScript')]) {
      expect(await wrongCells(cpuBackend(threading, 2), 500, 500, EVEN)).toBe(0);
    }
  });
});

describe('long work', () => {
  it.each([1, 2])('stops at a checkpoint that throws, after a turn of the event loop (%d threads)', async (threads) => {
    const signal = AbortSignal.timeout(150);
    const fractions: number[] = [];
    const running = runSlowly(cpuBackend(threadsWith(), threads), async (fraction) => {
      fractions.push(fraction);
      signal.throwIfAborted();
    });
    await expect(running).rejects.toMatchObject({ name: 'TimeoutError' });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBeGreaterThan(0);
  });

  it('has no routine running during a checkpoint', async () => {
    const session = await open([slow], { realCount: 1e5, work: MUCH_WORK }, cpuBackend(threadsWith(), 3));
    let calls = 0;
    const running = session.run(slow, 1e5, 0, 3e5, async (fraction) => {
      await new Promise((resolve) => setTimeout(resolve, 10));
      expect((await session.read(0, 1e5)).filter((value) => value > 0).length).toBe(Math.round(fraction * 1e5));
      if (++calls === 3) throw new Error('enough');
    });
    await expect(running).rejects.toThrow('enough');
    session.dispose();
  });

  it.each(['process.exit(3)', 'null.crash'])('reports a worker that dies in a task by %s', async (death) => {
    const threading = threadsWith(
      (handler) => `(WebAssembly.Instance = class { exports = [() => ${death}] }, ${handler})`,
    );
    await expect(runSlowly(cpuBackend(threading, 2), carryOn)).rejects.toMatchObject({
      name: 'BackendError',
      code: 'worker',
    });
  });
});

describe('sessions', () => {
  it('start no worker for little work', async () => {
    const session = await open([slow], { realCount: 20, work: 1e6 }, cpuBackend(threadsWith(), 4));
    await session.run(slow, 20, 0, 3e5, carryOn);
    session.dispose();
    expect(started).toHaveLength(0);
  });

  it('pass on what a host function throws', async () => {
    const routine = routineOf((b) => b.store(b.item, b.host(0, [])));
    const error = new Error('from the caller');
    const fail = () => {
      throw error;
    };
    const session = await open(
      [routine],
      { realCount: 1e4, hostFunctions: [fail], work: MUCH_WORK },
      cpuBackend(threadsWith(), 2),
    );
    await expect(session.run(routine, 1e4, 0, 1e4, carryOn)).rejects.toBe(error);
    session.dispose();
  });
});
