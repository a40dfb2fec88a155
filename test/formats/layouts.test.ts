// What NumPy and pandas write.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readData } from '../../host/formats.js';
import { readProblem, solve } from '../../host/node.js';
import { scratch } from '../cli/harness.js';

const saved = (name: string) => readFileSync(new URL(`numpy/${name}`, import.meta.url));
const flat = (values) => Array.from(values).flatMap((row) => (typeof row === 'number' ? row + 0 : [...row]));

function read(source: string, options?) {
  const isFile = !source.includes('\n');
  const { axes, values, imaginary } = readData(
    isFile ? saved(source) : Buffer.from(source),
    isFile ? source : 'k.csv',
    options,
  );
  return { axes: axes.map(flat), values: flat(values), imaginary: imaginary && flat(imaginary) };
}

const LINE = { axes: [[0, 0.5, 1, 2]], values: [1, 2, 4, 8] };

test.each([
  ['unnamed.npz'],
  ['values-first.npz'],
  ['one-table.npz'],
  ['wide.npz', { columns: ['b', 3] }],
  ['records.npy'],
  ['records.npy', { columns: ['t', 'k'] }],
  ['rows.txt'],
  ['k (Pa),time\n1,0\n2,0.5\n4,1\n8,2\n', { name: 'k' }],
  ['Decay\nt;0;0,5;1;2\nk;1;2;4;8\n'],
  [',0\n0.0,1\n0.5,2\n1.0,4\n2.0,8\n'],
  [',Unnamed: 0,index,t,k\n0,0,0,0.0,1\n1,1,1,0.5,2\n2,2,2,1.0,4\n3,3,3,2.0,8\n'],
  ['t,0\n0.0,1\n0.5,2\n1.0,4\n2.0,8\n'],
  ['0,1\n0.0,1.0\n0.5,2.0\n1.0,4.0\n2.0,8.0\n'],
  [',0,1\n0,0.0,1.0\n1,0.5,2.0\n2,1.0,4.0\n3,2.0,8.0\n', { arguments: 1 }],
  [',0,1,2\n0,7,0.0,1.0\n1,7,0.5,2.0\n2,7,1.0,4.0\n3,7,2.0,8.0\n', { columns: [3, 4], arguments: 1 }],
  [',0,1,2,3\n0,0.0,0.5,1.0,2.0\n1,1.0,2.0,4.0,8.0\n', { arguments: 1 }],
])('%j is a function of one argument', (source, options?) => expect(read(source, options)).toEqual(LINE));

test.each(['complex.npy', 'complex.txt', 't,k\n0,(1+0j)\n0.5,2 - 0.5i\n1,(4-1j)\n2,8-2e0i\n'])(
  '%j is complex',
  (source) => {
    expect(read(source)).toEqual({ ...LINE, imaginary: [0, -0.5, -1, -2] });
  },
);

test.each(['matrix.npz', 'matrix-turned.npz', 'meshgrid.npz'])('%s is a function of two arguments', (source) => {
  expect(read(source)).toEqual({ axes: [[0, 1, 3], LINE.axes[0]], values: [...Array(12).keys()] });
});

test.each([
  ',0,1,2\n0,0,0,5\n1,0,1,6\n2,2,0,7\n3,2,1,8\n',
  'x,y,0\n0,0,5\n0,1,6\n2,0,7\n2,1,8\n',
  '0,1,2\n0,0,5\n0,1,6\n2,0,7\n2,1,8\n',
  '0 0 2 2\n0 1 0 1\n5 6 7 8\n',
  ',0,1\n0,5,6\n2,7,8\n',
])('%j is a function of two arguments', (source) => {
  expect(read(source)).toEqual({
    axes: [
      [0, 2],
      [0, 1],
    ],
    values: [5, 6, 7, 8],
  });
});

test('a first sample of (0, 1) is no heading', () => {
  expect(read('0,1\n0.5,2\n1,4\n2,8\n')).toEqual(LINE);
  expect(() => read('0,1\n0,2\n1,4\n')).toThrow(/line 2: the abscissa 0 is repeated/);
});

test.each([
  ['wide.npz', {}, /holds a \(4\), b \(4\), .* --columns/],
  ['wide.npz', { columns: ['t', 'c'] }, /no array named "t". It holds a, b, c, d/],
  ['records.npy', { columns: ['t', 'site'] }, /plain numbers/],
  ['0 1 3 2\n1 2 4 8\n', {}, /column 4: the abscissa 2 comes after 3/],
  [',0\n0,1\n1,\n2,4\n', {}, /line 3: there is a gap/],
  [',t,k\n0,0,\n1,0.5,\n', {}, /column 3 has no values/],
  ['0,1\n1+1j,2\n', {}, /line 2: an abscissa is complex/],
])('%j with %j is refused', (source, options, message) => expect(() => read(source, options)).toThrow(message));

test('an archive that is cut short is refused', () => {
  expect(() => readData(saved('unnamed.npz').subarray(0, 300), 'k.npz')).toThrow(/cut short/);
});

const folder = scratch();

test.each([
  ['k(t)', 5.5],
  ['k(t, 0)', 1.5],
])('the equation says whether a table headed ,0,1 is a matrix: %s', async (call, value) => {
  folder.write('k.csv', ',0,1\n0,0,9\n1,1,7\n2,2,4\n');
  folder.write('p.json', JSON.stringify({ equation: `y(t) = ${call}`, domain: { t: [0, 2] }, data: { k: 'k.csv' } }));
  expect((await solve((await readProblem(folder.at('p.json'))).problem)).at(1.5)).toBeCloseTo(value, 12);
});
