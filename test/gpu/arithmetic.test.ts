import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Backend } from '../../src/ir/backend.js';
import { PRECISIONS, testGpu } from '../setup/gpu.js';
import { routineOf, mapper, noCheckpoint, specOf, withSession } from '../setup/routines.js';
import { miscompilingDevice, REASSOCIATION } from './devices.js';
import { representable, uniform, worstError } from './accuracy.js';

const DEVICES = {
  'guarded steps': async () => undefined,
  'integer steps': async () => (await miscompilingDevice(REASSOCIATION)).device,
};

describe.each(Object.entries(DEVICES))('%s', (_, makeDevice) => {
  describe.each(PRECISIONS)('in %s precision', (precision) => {
    let backend: Backend;
    beforeAll(async () => {
      backend = await testGpu(precision, await makeDevice());
    });

    const operand = fc
      .tuple(uniform(1, 2), fc.integer({ min: -30, max: 30 }), fc.constantFrom(1, -1))
      .map(([digits, exponent, sign]) => representable(sign * digits * 2 ** exponent, precision));
    const nearlyOpposite = fc
      .tuple(operand, fc.integer({ min: 0, max: 50 }))
      .map(([x, shared]) => [x, representable(-x * (1 + 2 ** -shared), precision)]);
    const pairs = fc.sample(fc.oneof(fc.tuple(operand, operand), nearlyOpposite), { seed: 1, numRuns: 4000 });
    const [xs, ys] = [0, 1].map((k) => pairs.map((pair) => pair[k]));

    test('the basic operations are right to a few roundings', async () => {
      const [sums, products, quotients, roots] = await mapper(backend, 2, (b, x, y) => [
        b.add(x, y),
        b.mul(x, y),
        b.div(x, y),
        b.real('sqrt', b.abs(x)),
      ])(xs, ys);
      const bound = 6 * backend.traits.epsilon;
      const larger = (i: number) => Math.max(Math.abs(xs[i]), Math.abs(ys[i]));
      expect(worstError(sums, (i) => xs[i] + ys[i], larger)).toBeLessThan(bound);
      expect(worstError(products, (i) => xs[i] * ys[i])).toBeLessThan(bound);
      expect(worstError(quotients, (i) => xs[i] / ys[i])).toBeLessThan(bound);
      expect(worstError(roots, (i) => Math.sqrt(Math.abs(xs[i])))).toBeLessThan(bound);
    });

    test('zeros and whole numbers stay exact', async () => {
      const results = await mapper(backend, 2, (b, x, y) => [b.add(x, y), b.mul(x, y), b.real('sqrt', x)])(
        [0, 0, 4, 4096, 9],
        [0, 3, -4, 4095, 0],
      );
      expect(results.map((row) => row.map((value) => value + 0))).toEqual([
        [0, 3, 0, 8191, 9],
        [0, 0, -16, 4096 * 4095, 0],
        [0, 0, 2, 64, 3],
      ]);
    });

    test('a long sum does not drift', async () => {
      const count = 40_000;
      const routine = routineOf((b) => b.store(0, b.sum(b.setting(0), () => [b.load(1)])[0]));
      const term = representable(0.1, precision);
      const [total] = await withSession(backend, specOf([routine], 2, [count]), async (session) => {
        session.write(1, Float64Array.of(term));
        await session.run(routine, 1, 0, count, noCheckpoint);
        return session.read(0, 1);
      });
      expect(Math.abs(total / (count * term) - 1)).toBeLessThan(64 * backend.traits.epsilon);
    });

    if (precision === 'single') {
      test('roundoff is the exact error of the sum beside it', async () => {
        const [terms, sums, errors] = await mapper(backend, 2, (b, x, y) => {
          const term = b.mul(y, 1.1);
          return [term, b.add(x, term), b.real('roundoff', x, term)];
        })(xs, ys);
        // Taking the sum from the larger operand first keeps this exact in f64.
        const lost = xs.map((x, i) =>
          Math.abs(x) > Math.abs(terms[i]) ? x - sums[i] + terms[i] : terms[i] - sums[i] + x,
        );
        expect(errors.map((error) => error + 0)).toEqual(lost);
      });
    }
  });
});

test('pairs keep their accuracy where division and square root are as rough as WGSL allows', async () => {
  const { device, unused } = await miscompilingDevice(
    [/ \/ (b\.x|\(2\.0 \* \w+\))/g, ' / opaque($1 * 1.0000002)'],
    [/sqrt\(x\.x\)/, 'sqrt(x.x) * 1.0000004'],
  );
  const backend = await testGpu('double', device);
  const [xs, ys] = [2, 3].map((seed) =>
    fc.sample(uniform(1, 4), { seed, numRuns: 4000 }).map((x) => representable(x, 'double')),
  );
  const [quotients, roots] = await mapper(backend, 2, (b, x, y) => [b.div(x, y), b.real('sqrt', x)])(xs, ys);
  expect(unused.size).toBe(0);
  expect(backend.warnings).toEqual([]);
  expect(worstError(quotients, (i) => xs[i] / ys[i])).toBeLessThan(1.5e-14);
  expect(worstError(roots, (i) => Math.sqrt(xs[i]))).toBeLessThan(3e-14);
});

test.each(PRECISIONS)('a value beyond the range of f32 is refused in %s precision', async (precision) => {
  const backend = await testGpu(precision);
  const refusal = { code: 'unsupported', message: expect.stringContaining('1.00e+39') };
  await expect(mapper(backend, 1, (_, x) => [x])([1e39])).rejects.toMatchObject(refusal);
  await expect(mapper(backend, 1, (b, x) => [b.mul(x, 1e39)])([1])).rejects.toMatchObject(refusal);
});
