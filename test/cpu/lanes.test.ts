import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Builder } from '../../src/ir/builder.js';
import type { Int } from '../../src/ir/routine.js';
import { carryOn, routineOf, open, runOn } from './harness.js';

const sequence = (count: number, value = (k: number) => k) => Array.from({ length: count }, (_, k) => value(k));
const SEEDED = { seed: 7, numRuns: 150 };

describe('lanes', () => {
  it('load and store with any stride, known or not, and leave the rest of the heap alone', async () => {
    const stride = fc.constantFrom(1, -1, 2, -3, 256, -257, 700);
    const access = fc.record({ stride, shift: fc.nat(600), how: fc.constantFrom('constant', 'setting', 'table') });
    const half = 5000;
    const property = fc.asyncProperty(fc.nat(7), access, access, fc.boolean(), async (items, from, to, spread) => {
      const sides = [from, to];
      const place = (side: number, item: number) => {
        const { stride, shift } = sides[side];
        return side * half + shift + stride * (stride < 0 ? item - (items - 1) : item);
      };
      const address = (b: Builder, side: number, item: Int) => {
        const { stride, how } = sides[side];
        if (how === 'table') return b.loadInt(b.offset(item, side * items));
        return b.offset(b.times(item, how === 'setting' ? b.setting(side) : stride), place(side, 0));
      };
      const copy = (b: Builder, item: Int) => b.store(address(b, 1, item), b.real('neg', b.load(address(b, 0, item))));
      const routine = spread
        ? routineOf((b) => b.spread(0, items, (k) => copy(b, k)), false)
        : routineOf((b) => copy(b, b.item));
      const heap = sequence(2 * half, (k) => k + 1);
      const ints = Int32Array.from([0, 1].flatMap((side) => sequence(items, (k) => place(side, k))));
      const actual = await runOn(heap, routine, spread ? 1 : items, {
        ints,
        settings: Int32Array.of(from.stride, to.stride),
      });
      for (let item = 0; item < items; item++) heap[place(1, item)] = -heap[place(0, item)];
      expect(actual.findIndex((value, k) => value !== heap[k])).toBe(-1);
    });
    await fc.assert(property, SEEDED);
  });

  it('compute chains of integer operations', async () => {
    const meaning = {
      add: (a: number, b: number) => a + b,
      sub: (a: number, b: number) => a - b,
      mul: (a: number, b: number) => a * b,
      div: (a: number, b: number) => Math.floor(a / b),
      mod: (a: number, b: number) => a % b,
      min: Math.min,
      max: Math.max,
    };
    const step = fc.tuple(fc.constantFrom(...(Object.keys(meaning) as (keyof typeof meaning)[])), fc.nat(), fc.nat());
    const property = fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 8 }), async (steps) => {
      const items = 5;
      const expected = [sequence(items), ...[3, 2, 300].map((value) => sequence(items, () => value))];
      const routine = routineOf((b) => {
        const values: Int[] = [b.item, b.setting(0), 2, 300];
        for (const [operator, ...picks] of steps) {
          const [i, j] = picks.map((pick) => pick % values.length);
          const result = sequence(items, (k) => meaning[operator](expected[i][k], expected[j][k]) + 0);
          const divides = operator === 'div' || operator === 'mod';
          if (divides && (Math.min(...expected[i]) < 0 || Math.min(...expected[j]) < 1)) continue;
          if (result.some((value) => Math.abs(value) > 1e9)) continue;
          expected.push(result);
          values.push(b.int(operator, values[i], values[j]));
        }
        values.forEach((value, k) => b.store(b.offset(b.item, k * items), b.add(b.toReal(value), 0.5)));
      });
      const actual = await runOn(expected.flat(), routine, items, { settings: Int32Array.of(3) });
      expect(actual).toEqual(expected.flat().map((value) => value + 0.5));
    });
    await fc.assert(property, SEEDED);
  });

  it.each([1, 2, 3])('sum %d terms without what lies past the end', async (termCount) => {
    for (let count = 0; count < 8; count++) {
      const routine = routineOf((b) => {
        const totals = b.sum(b.setting(0), (k) =>
          sequence(termCount).map((term) => b.mul(b.load(b.offset(k, 3)), term + 1)),
        );
        totals.forEach((total, term) => b.store(term, total));
      }, false);
      const heap = [9, 9, 9, ...sequence(count, (k) => k + 1), NaN];
      const totals = await runOn(heap, routine, 1, { settings: Int32Array.of(count) });
      expect(totals.slice(0, termCount)).toEqual(sequence(termCount, (term) => ((term + 1) * count * (count + 1)) / 2));
    }
  });

  it.each([6, 1000])('ignore the idle lane of a tail in `when` and in `exit` from %d iterations', async (limit) => {
    const routine = routineOf((b) => {
      const value = b.load(b.item);
      const turns = b.variable(0);
      b.loop(limit, () => {
        b.exit(b.lessOrEqual(value, turns.get()));
        turns.add(1);
      });
      b.when(b.less(100, value), () => turns.set(-1));
      b.store(b.item, turns.get());
    });
    expect(await runOn([1, 2, 3, 500], routine, 3)).toEqual([2, 2, 3, 500]);
  });

  it('keep a private array for each lane, with an index of its own', async () => {
    const routine = routineOf((b) => {
      const [other, array] = [b.array(2), b.array(4)];
      other.set(1, 1000);
      b.loop(4, (k) => array.set(k, b.toReal(b.offset(k, b.times(b.item, 10)))));
      const index = b.toInt(b.load(b.item));
      array.add(index, other.get(1));
      b.store(b.item, b.add(array.get(index), array.get(0)));
    });
    expect(await runOn([3, 1, 0, 1e9], routine, 3)).toEqual([1003, 1021, 2040, 1e9]);
  });

  it.each([true, false])('call a host function once for each item (lanes: %s)', async (lanes) => {
    const seen: number[] = [];
    const routine = routineOf((b) => b.store(b.item, b.host(0, [b.load(b.item), 2])), lanes);
    const hostFunctions = [(x: number, y: number) => (seen.push(x), x * y)];
    expect(await runOn([1, 2, 3, 4], routine, 3, { hostFunctions })).toEqual([2, 4, 6, 4]);
    expect(seen).toEqual([1, 2, 3]);
  });

  it('hold more constants than the pool does', async () => {
    const routine = routineOf((b) => sequence(3000).forEach((k) => b.store(k, k + 0.25)), false);
    expect(await runOn(sequence(3000), routine, 1)).toEqual(sequence(3000, (k) => k + 0.25));
  });

  it('reach addresses above 2 GiB', async () => {
    const far = 500e6;
    const routine = routineOf((b) => {
      const array = b.array(2);
      array.set(1, b.add(b.load(b.offset(b.item, far)), b.load(far)));
      b.store(b.offset(b.setting(0), b.loadInt(b.item)), array.get(1));
    });
    const session = await open([routine], {
      realCount: far + 6,
      settings: Int32Array.of(far),
      ints: Int32Array.of(5, 4, 3),
    });
    session.write(far, Float64Array.of(10, 20, 30));
    const stages = [{ routine, itemStart: Int32Array.of(0, 3) }];
    await session.march(
      { stages, rowFrom: 0, rowTo: 1, columnFrom: 0, columnTo: 1, cellWork: 1, uneven: false },
      carryOn,
    );
    expect([...(await session.read(far + 3, 3))]).toEqual([40, 30, 20]);
    session.dispose();
  });
});
