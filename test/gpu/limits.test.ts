import { describe, expect, test } from 'vitest';
import { freshDevice, override, PRECISIONS, smallDevice, testGpu } from '../setup/gpu.js';
import { routineOf, noCheckpoint, sequence, specOf, withSession } from '../setup/routines.js';

const SMALL = {
  maxStorageBufferBindingSize: 20_000,
  maxBufferSize: 30_000,
  maxStorageBuffersPerShaderStage: 8,
  maxComputeWorkgroupsPerDimension: 5,
};

const count = routineOf((b) => b.store(b.item, b.add(b.load(b.item), 1)));

describe.each(PRECISIONS)('on a small device in %s precision', (precision) => {
  const bytes = precision === 'single' ? 4 : 8;
  const smallGpu = async () => testGpu(precision, await smallDevice(SMALL));

  test('the heap spans bindings, up to the stated capacity', async () => {
    const backend = await smallGpu();
    const { capacity } = backend.traits;
    expect(capacity).toBe((6 * 16384) / bytes - 1);
    const reverse = routineOf((b) => {
      const mirror = b.minus(b.setting(0), b.item);
      const [low, high] = [b.load(b.item), b.load(mirror)];
      b.store(b.item, high);
      b.store(mirror, low);
    });
    const { program } = specOf([reverse], 0, [0]);
    for (const size of [20_000 / bytes - 1, 20_000 / bytes, 32768 / bytes, capacity]) {
      const values = sequence(size, (i) => i + 1);
      await withSession(backend, { ...specOf([], size, [size - 1]), program }, async (session) => {
        session.write(0, Float64Array.from(values));
        await session.run(reverse, size >> 1, 0, 4, noCheckpoint);
        expect([...(await session.read(3, size - 3))]).toEqual(values.toReversed().slice(3));
      });
    }
    await expect(backend.open(specOf([reverse], capacity + 1, [0]))).rejects.toMatchObject({ code: 'allocation' });
  });

  test('dispatches are split to fit the scratch buffer, also within an item', async () => {
    const withArray = (length: number) =>
      routineOf(
        (b) => {
          const array = b.array(length);
          b.spread(0, 30, (lane) => {
            const address = b.offset(b.times(b.item, 30), lane);
            b.loop(length, (i) => array.set(i, b.toReal(b.offset(address, i))));
            b.store(address, b.add(b.load(address), array.get(lane)));
          });
        },
        { width: 30 },
      );
    const [fits, tooLarge] = [withArray(700), withArray(6000)];
    await withSession(await smallGpu(), specOf([fits, tooLarge], 90), async (session) => {
      await session.run(fits, 3, 0, 1000, noCheckpoint);
      expect([...(await session.read(0, 90))]).toEqual(sequence(90, (i) => i + (i % 30)));
      await expect(session.run(tooLarge, 1, 0, 1000, noCheckpoint)).rejects.toMatchObject({ code: 'allocation' });
    });
  });

  test('index tables past a binding are refused', async () => {
    const spec = { ...specOf([count], 1), ints: new Int32Array(5001) };
    await expect((await smallGpu()).open(spec)).rejects.toMatchObject({ code: 'allocation' });
  });
});

test('more items than one dispatch can have, and more bytes than one transfer', async () => {
  const items = 65_535 * 64 + 1000;
  await withSession(await testGpu('single'), specOf([count], items), async (session) => {
    await session.run(count, items, 0, 1, noCheckpoint);
    expect((await session.take(0, items)).every((value) => value === 1)).toBe(true);
  });
});

test('a march sends many fronts to a submission, and reads nothing back', async () => {
  const device = await freshDevice();
  const backend = await testGpu('single', device);
  const submit = device.queue.submit.bind(device.queue);
  let submissions = 0;
  override(device, { queue: override(device.queue, { submit: (commands) => (submissions++, submit(commands)) }) });
  await withSession(backend, specOf([count], 100), async (session) => {
    const stages = [{ routine: count }, { routine: count }];
    const sweep = { stages, rowFrom: 0, rowTo: 100, columnFrom: 0, columnTo: 901, cellWork: 4, uneven: false };
    await session.march(sweep, noCheckpoint);
    expect(backend.traffic).toMatchObject({ dispatches: 2000, readBacks: 0 });
    expect([...(await session.read(0, 100))]).toEqual(sequence(100, () => 1802));
  });
  expect(backend.traffic).toMatchObject({ readBacks: 1, bytesDown: 400 });
  expect(submissions).toBeGreaterThan(1);
  expect(submissions).toBeLessThan(200);
});

test('a heavy dispatch is split', async () => {
  const backend = await testGpu('single');
  await withSession(backend, specOf([count], 20_000), async (session) => {
    await session.run(count, 20_000, 0, 1e9, noCheckpoint);
    expect((await session.read(0, 20_000)).every((value) => value === 1)).toBe(true);
  });
  expect(backend.traffic.dispatches).toBeGreaterThan(2);
});

test('a very long loop is completed or reported, never cut short in silence', async () => {
  const backend = await testGpu('single');
  const long = routineOf((b) => b.loop(b.setting(0), () => b.store(0, b.add(b.load(0), 1))));
  const outcome = await withSession(backend, specOf([long], 1, [200_000]), async (session) => {
    await session.run(long, 1, 0, 1e6, noCheckpoint);
    return session.read(0, 1).then(([value]) => `${value}`, String);
  });
  expect(outcome).toMatch(backend.adapter.includes('llvmpipe') ? /^200000$|cuts long loops short/ : /^200000$/);
});

test('two submissions are in flight while the news of a completion is late', async () => {
  const device = await freshDevice();
  const backend = await testGpu('single', device);
  const done = device.queue.onSubmittedWorkDone.bind(device.queue);
  let [flying, most] = [0, 0];
  async function onSubmittedWorkDone() {
    most = Math.max(most, ++flying);
    await Promise.all([done(), new Promise((resolve) => setTimeout(resolve, 20))]);
    flying--;
    return undefined;
  }
  override(device, { queue: override(device.queue, { onSubmittedWorkDone }) });
  await withSession(backend, specOf([count], 1), async (session) => {
    const sweep = { rowFrom: 0, rowTo: 1, columnFrom: 0, columnTo: 40, cellWork: 1e6, uneven: false };
    await session.march({ ...sweep, stages: [{ routine: count }] }, noCheckpoint);
    expect(most).toBe(2);
    expect([...(await session.read(0, 1))]).toEqual([40]);
  });
});

test('no write is empty, as that would end a Deno process', async () => {
  const device = await freshDevice();
  const write = device.queue.writeBuffer.bind(device.queue);
  const sizes: number[] = [];
  const writeBuffer = (buffer, offset, data) => (sizes.push(data.byteLength), write(buffer, offset, data));
  override(device, { queue: override(device.queue, { writeBuffer }) });
  await withSession(await testGpu('single', device), specOf([count], 1), async (session) => {
    session.write(0, new Float64Array(0));
    session.write(0, Float64Array.of(1));
  });
  expect(Math.min(...sizes)).toBe(4);
});
