import { expect, test } from 'vitest';
import { largestEigenvalue, multistepMatrix } from '../../bench/stability-matrix.js';
import { nodePlatform } from '../../host/node-platform.js';
import { searchOn } from '../../src/stability/search.js';
import { stabilityOn } from '../../src/stability/stability.js';

const search = (method, options?) => searchOn(nodePlatform, method, options);

test('finds a multistep(m=2,r=3) with an unbounded region, wider than the published one', async () => {
  const found = await search('multistep(m=2,r=3)');
  expect(found).toMatchObject({ bounded: false, zeroStable: true, order: 5 });
  expect(found.alpha).toBeGreaterThan(86.18);
  const nodes = JSON.parse(/\[.*\]/.exec(found.method.name)![0]);
  for (const distance of [1, 3, 10, 100, 1e4]) {
    expect(largestEigenvalue(multistepMatrix(nodes, 3, -0.05 * distance, distance))).toBeLessThan(1);
  }
});

test('finds an A-stable twostep of order 4', async () => {
  const found = await search('twostep');
  expect(found).toMatchObject({ aStable: true, order: 4 });
  // By the maximum principle, the imaginary axis and the poles decide.
  const { radiusAt, polynomial } = await stabilityOn(nodePlatform, found.method.name);
  expect(Math.max(...Array.from({ length: 1500 }, (_, i) => radiusAt(0, 0.01 * 1.01 ** i)))).toBeLessThan(1 + 1e-11);
  expect(polynomial.at(-1)!.map(Math.sign)).toEqual([1, -1, 1]);
});

test.each(['cpu', 'gpu'])('finds the longest interval where no region is unbounded, on the %s', async (backend) => {
  const found = await search('multistep(m=1,r=3)', { goal: 'interval', backend });
  expect(found).toMatchObject({
    backend,
    method: { name: 'multistep(m=1,r=3,nodes=[1])' },
    realInterval: expect.closeTo(-3, 9),
  });
});

test('depends on its seed and on nothing else', async () => {
  const nameFrom = async (seed) => (await search('twostep(order=2)', { goal: 'interval', seed })).method.name;
  const [first, again, other] = await Promise.all([5, 5, 6].map(nameFrom));
  expect(first).toMatch(/quadrature=trapezoid/);
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

test('refuses what it cannot search, and can be stopped', async () => {
  await expect(search('block')).rejects.toThrow(/no parameters to search/);
  await expect(search('twostep', { goal: 'area' })).rejects.toThrow(/angle or interval/);
  await expect(search('twostep', { seed: 0.5 })).rejects.toThrow(/whole number/);
  await expect(search('twostep', { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ code: 'aborted' });
});
