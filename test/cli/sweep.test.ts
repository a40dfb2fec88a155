import { expect, test } from 'vitest';

import { json, scratch, volterra } from './harness.js';

const folder = scratch();
const GROWTH = ['solve', 'y(t) = b + a*int(y(s), s, 0, t)', '--domain', 't=0..1'];

test('several sweeps give every combination, as JSON, a table, an array and a picture', async () => {
  const outputs = ['all.csv', 'all.npy', 'all.svg'].flatMap((name) => ['--out', folder.at(name)]);
  const { members } = await json(...GROWTH, '--sweep', 'a=0.1..0.5:5', '--sweep', 'b=1,2', '--at=1', ...outputs);
  const settings = [0.1, 0.2, 0.3, 0.4, 0.5].flatMap((a) => [1, 2].map((b) => ({ a, b })));
  expect(members.map(({ parameters }) => parameters)).toEqual(settings);
  const [heading, ...rows] = String(folder.read('all.csv')).trim().split('\n');
  const array = folder.read('all.npy');
  expect(heading).toBe('a,b,t,y');
  expect(String(array)).toContain("'shape': (5, 2, 1)");
  settings.forEach(({ a, b }, k) => {
    const [{ value }] = members[k].values;
    expect(value).toBeCloseTo(b * Math.exp(a), 8);
    expect(rows[k].split(',').map(Number)).toEqual([a, b, 1, value]);
    expect(array.readDoubleLE(array.length - 8 * (10 - k))).toBe(value);
  });
  expect(String(folder.read('all.svg'))).toContain('b = 2');
});

test('a member that fails is named, and the others are printed and written', async () => {
  const problem = ['solve', 'y(t) = 1 + a*int(y(s)^2, s, 0, t)', '--domain', 't=0..1', '--steps', '20'];
  const { status, stdout, stderr } = await volterra(...problem, '--sweep', 'a=0.5,3', '--out', folder.at('some.csv'));
  expect(status).toBe(1);
  expect(stdout).toMatch(/^0\.5 +(2\.0000|1\.9999).*\n3 +failed/m);
  expect(stderr).toMatch(/1 of 2 members could not be solved\. For a = 3:/);
  const rows = String(folder.read('some.csv')).trim().split('\n');
  expect([rows.length, rows[1], rows.at(-1)]).toEqual([23, '0.5,0,1', '3,,']);
});

test('a swept end of the domain is not labelled with the value of one member', async () => {
  const problem = ['solve', 'y(t) = 1 - int(y(s), s, 0, t)', '--domain', 't=0..T'];
  await volterra(...problem, '--sweep', 'T=1,2', '--out', folder.at('ends.svg'));
  expect(String(folder.read('ends.svg')).replace(/<[^>]*>/g, '')).toContain('y(last t)');
});

test.each([
  ['a=0..2', /needs the form/],
  ['b=1,2', /both by --set and by --sweep/],
  ['a=0..1:9000000', /limit/],
])('--sweep %s is refused', async (sweep, message) => {
  const { status, stderr } = await volterra(...GROWTH, '--set', 'b=1', '--sweep', sweep);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
