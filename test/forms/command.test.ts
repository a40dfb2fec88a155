// The new forms from the command line, with files in and out.

import { expect, test } from 'vitest';
import { command, scratch, start } from '../cli/harness.js';

const folder = scratch();
const volterra = (...args) => start(process.execPath, [command, 'solve', ...args], { cwd: folder.path }).result;

test('a complex triangle with a condition is written, and complex columns are read', async () => {
  const problem = ['u_t = i*u', '--given', 'u(s,s) = 1', '--domain', 't=0..1,s=0..t'];
  const { stdout } = await volterra(...problem, '--out', 'u.csv', '--resample', '2');
  expect(stdout).toMatch(/on t = 0\.\.1, s = 0\.\.t[^]*u\(1, 0\) = 0\.54030230\d* \+ 0\.84147098\d*i/);
  expect(String(folder.read('u.csv'))).toMatch(/^t,s,Re u,Im u\n0,0,.*\n1,0,0\.5403.*\n1,1,.*\n$/);
  expect((await volterra(...problem, '--at=0.2,0.5')).stderr).toMatch(/--at=0.2,0.5 lies outside/);

  folder.write('k.csv', 't,Re k,Im k\n0,1,2\n1,3,6\n');
  const read = await volterra('y(t) = conj(k(t))', '--data', 'k=k.csv', '--domain', 't=0..1', '--at=0.5', '--json');
  expect(JSON.parse(read.stdout).values[0].value).toEqual({ re: expect.closeTo(2, 12), im: expect.closeTo(-4, 12) });
});
