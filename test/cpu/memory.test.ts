import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { describe, expect, it, vi } from 'vitest';
import { carryOn, routineOf, open } from './harness.js';

const increment = routineOf((b) => b.store(b.item, b.add(b.load(b.item), 1)));

describe('memory', () => {
  it('is used again, zeroed, by a thousand sessions in a row', async () => {
    const { Memory } = WebAssembly;
    const made = vi.spyOn(WebAssembly, 'Memory').mockImplementation(function (descriptor) {
      return new Memory(descriptor);
    });
    const results: Float64Array[] = [];
    for (let k = 1; k <= 1000; k++) {
      const session = await open([increment], { realCount: k, ints: new Int32Array(9).fill(-1) });
      await session.run(increment, k, 0, 1, carryOn);
      results.push(await session.take(0, k));
      session.dispose();
    }
    expect(made.mock.calls.length).toBeLessThanOrEqual(2);
    made.mockRestore();
    expect(results.every((result) => result.every((value) => value === 1))).toBe(true);
  });

  it('hands over a large result without a copy, and never uses it again', async () => {
    const realCount = 5e6;
    const results: Float64Array[] = [];
    for (const value of [1, 2]) {
      const session = await open([increment], { realCount });
      session.write(7, Float64Array.of(value));
      results.push(await session.take(0, realCount));
      session.dispose();
    }
    expect(results.map((result) => result[7])).toEqual([1, 2]);
    expect(results[0].byteOffset).toBeGreaterThan(0);
  });

  it('reports a failed allocation', async () => {
    await expect(open([increment], { realCount: 6e8 })).rejects.toMatchObject({
      name: 'BackendError',
      code: 'allocation',
    });
  });

  it('is given back after large threaded sessions in a minified bundle, and the process exits by itself', async () => {
    const contents = `
      import { cpuBackend } from '../../host/cpu/backend.js';
      import { nodeThreading } from '../../host/cpu/node-threading.js';
      import { carryOn, routineOf, open } from './harness.js';
      let deaths = 0;
      const spawn = (handler, onEnd) => nodeThreading.spawn(handler, (cause) => {
        if (!/exited/.test(cause.message)) deaths++;
        onEnd(cause);
      });
      const backend = cpuBackend({ ...nodeThreading, spawn }, 2);
      const routine = routineOf((b) => b.store(b.item, b.toReal(b.item)));
      for (let k = 0; k < 20; k++) {
        const session = await open([routine], { realCount: 6e6, work: 1e12 }, backend);
        await session.run(routine, 6e6, 0, 30, carryOn);
        await session.take(0, 6e6);
        session.dispose();
      }
      console.log(JSON.stringify({ deaths, megabytes: process.resourceUsage().maxRSS / 1024 }));`;
    const stdin = { contents, resolveDir: import.meta.dirname };
    const options = { stdin, bundle: true, minify: true, keepNames: true, write: false };
    const [bundle] = buildSync({ ...options, platform: 'node', format: 'esm' }).outputFiles!;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', bundle.text]);
    const { deaths, megabytes } = JSON.parse(stdout);
    expect(deaths).toBe(0);
    // All twenty would take 960 MB.
    expect(megabytes).toBeLessThan(500);
  }, 30_000);
});
