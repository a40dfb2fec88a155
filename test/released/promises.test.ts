// What users wrote and stored with a release keeps working. The files in v1/ are never edited.

import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readData } from '../../host/formats.js';
import { readNpy } from '../../host/formats/npy.js';
import { json, root, scratch, start } from '../cli/harness.js';

const stored = (name: string) => join(root, 'test/released/v1', name);
const folder = scratch();

test('a typed program compiles and runs', async () => {
  folder.write('package.json', '{ "type": "module" }');
  folder.write('main.ts', readFileSync(stored('program.ts.txt')));
  mkdirSync(folder.at('node_modules'));
  symlinkSync(root, folder.at('node_modules/volterra-gpu'), 'junction');
  const node = (...args: string[]) => start(process.execPath, args, { cwd: folder.path }).result;
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const compiled = await node(tsc, 'main.ts', '--strict', '--target', 'es2022', '--module', 'nodenext');
  expect(compiled.stdout).toBe('');

  const { stdout, stderr } = await node('main.js');
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual({
    decay: Array(4).fill(expect.closeTo(Math.exp(-1), 7)),
    byMethod: Array(9).fill(expect.closeTo(Math.exp(-1), 2)),
    strategy: 'separable',
    wave: expect.closeTo(0.75, 8),
    aStable: true,
    weights: [expect.closeTo(1, 12), expect.closeTo(1, 12)],
    files: [true, true, true],
    svg: '<svg',
    tex: '{x}^{2}',
    blowUp: ['blow-up', expect.closeTo(0.5, 4), expect.closeTo(4, 6)],
    column: 12,
    codes: ['file', 'aborted'],
    callable: ['function', 'function'],
  });
});

test.each([
  ['decay.toml', '2', 2 / Math.E, 'collocation(m=5,nodes=gauss)'],
  ['delay.json', '1', [2, 6], 'multistep(m=2,r=3,nodes=[0.7,1])'],
  ['plane.json', '1,0.5', Math.exp(1.5), 'collocation(m=6) × block'],
])('the problem file %s gives its solution, in the same fields', async (name, at, value, method) => {
  const close = (wanted: number) => expect.closeTo(wanted, 7);
  expect(await json('solve', stored(name), `--at=${at}`)).toMatchObject({
    values: [{ at: at.split(',').map(Number), value: Array.isArray(value) ? value.map(close) : close(value) }],
    method,
    steps: expect.any(Array),
    backend: 'cpu',
    adapter: expect.any(String),
    precision: 'double',
    sum: { strategy: expect.any(String) },
    errorEstimate: close(0),
    maxError: close(0),
    kernelEvaluations: expect.any(Number),
    warnings: [],
    seconds: expect.any(Number),
  });
});

test.each([
  ['saved-line', [0, 0.5, 1, 1.5, 2].map((t) => 2 * Math.exp((-t * t) / 4))],
  ['saved-plane', [0, 0.5, 1].flatMap((x) => [0, 1, 2].map((j) => Math.exp(x + (j * Math.PI) / 8)))],
])('the saved result %s opens whole', (name, exact) => {
  const wanted = exact.map((value) => expect.closeTo(value, 8));
  expect(Array.from(readData(readFileSync(stored(`${name}.csv`)), `${name}.csv`).values)).toEqual(wanted);
  expect([...readNpy(readFileSync(stored(`${name}.npy`)), name).values]).toEqual(wanted);
});
