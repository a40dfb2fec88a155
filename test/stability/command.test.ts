import { expect, test } from 'vitest';
import { readNpy } from '../../host/formats/npy.js';
import { json, scratch, volterra } from '../cli/harness.js';

const folder = scratch();

test('prints the summary and the radii for people', async () => {
  const { status, stdout } = await volterra('stability', 'multistep(m=2,r=3,nodes=[21/38,1])', '--at=-1,2', '--at=-10');
  expect(status).toBe(0);
  expect(stdout).toMatch(/Real interval +\(-21\.637768639, 0\)/);
  expect(stdout).toMatch(/Radius at -1 \+ 2i +0\.32467103/);
  expect(stdout).toMatch(/Radius at -10 \+ 0i +0\.50313336/);
});

test('takes its values from the GPU when told to', async () => {
  const report = await json('stability', 'twostep', '--backend', 'gpu', '--precision', 'single', '--at=-5,5');
  expect(report).toMatchObject({
    backend: 'gpu',
    aStable: true,
    values: [{ at: [-5, 5], value: expect.closeTo(0.4802581104, 5) }],
  });
  expect(Math.fround(report.values[0].value)).toBe(report.values[0].value);
});

test('tells the whole axis from no interval in JSON, and overlays several methods', async () => {
  const methods = ['euler', 'collocation(m=1,nodes=[0])', 'multistep(m=2,r=2,nodes=gauss)'];
  const { regions } = await json('stability', ...methods, '--out', folder.at('all.svg'));
  expect(regions).toMatchObject([
    { realInterval: null, realAxis: 'whole', radiusAtInfinity: 0, alpha: 90 },
    { realInterval: expect.closeTo(-2, 12), realAxis: 'interval', radiusAtInfinity: null, alpha: 0 },
    { realInterval: null, realAxis: 'none', zeroStable: false },
  ]);
  for (const method of methods) expect(folder.read('all.svg').toString()).toContain(method);
});

test('writes the field with a row for each imaginary part', async () => {
  await json('stability', 'euler', '--window=-3..0,0..2', '--size', '3x2', '--out', folder.at('field.npy'));
  const { shape, values } = readNpy(folder.read('field.npy'), 'field.npy');
  expect(shape).toEqual([2, 3]);
  expect([...values]).toEqual(
    [0.5, 1.5].flatMap((im) => [-2.5, -1.5, -0.5].map((re) => expect.closeTo(1 / Math.hypot(1 - re, im), 13))),
  );
});

test('reports the winner of a search', async () => {
  const report = await json('stability', 'multistep(m=2,r=3)', '--search', 'interval');
  expect(report).toMatchObject({
    method: expect.stringMatching(/nodes=\[/),
    realAxis: 'whole',
    search: { goal: 'interval', order: 5 },
  });
});

test.concurrent.each([
  [['taylor'], /no stability function/],
  [['euler', '--window=2..2,-1..1'], /window is empty/],
  [['euler', '--window=-2..2'], /two ranges/],
  [['euler', '--size', '100000'], /limit of 16384/],
  [['euler', 'block', '--out', folder.at('two.npy')], /one method/],
])('refuses %j', async (args, message) => {
  expect(await volterra('stability', ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
