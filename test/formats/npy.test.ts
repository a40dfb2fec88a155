import { expect, test } from 'vitest';
import { readData, solutionNpy } from '../../host/formats.js';
import { readNpy } from '../../host/formats/npy.js';

/** A file laid out by the format's specification, with the values given in hexadecimal. */
function npy(descr, shape, hex, { fortran = false, version = 1 } = {}) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': ${shape}, }\n`;
  const length = [header.length, ...Array(version === 1 ? 1 : 3).fill(0)];
  return Buffer.concat([
    Buffer.from('\x93NUMPY', 'latin1'),
    Buffer.from([version, 0, ...length]),
    Buffer.from(header),
    Buffer.from(hex, 'hex'),
  ]);
}

test.each([
  ['<f8', '000000000000f83f00000000000000c0', [1.5, -2]],
  ['>f8', '3ff8000000000000c000000000000000', [1.5, -2]],
  ['<f4', '0000c03f000000c0', [1.5, -2]],
  ['>f2', '3e00c000', [1.5, -2]],
  ['<i8', '0100000000000000feffffffffffffff', [1, -2]],
  ['>i4', '00000001fffffffe', [1, -2]],
  ['<u2', '0100feff', [1, 65534]],
  ['|i1', '01fe', [1, -2]],
])('reads %s', (descr, hex, values) => {
  for (const version of [1, 2]) expect([...readNpy(npy(descr, '(2,)', hex, { version }), 'k').values]).toEqual(values);
});

test.each([
  ['rows', npy('|u1', '(3, 2)', '000501060207')],
  ['Fortran order', npy('|u1', '(3, 2)', '000102050607', { fortran: true })],
  ['columns', npy('|u1', '(2, 3)', '000102050607')],
])('reads samples in %s', (_, bytes) => {
  expect(readData(bytes, 'k.npy')).toEqual({ axes: [Float64Array.of(0, 1, 2)], values: Float64Array.of(5, 6, 7) });
});

test.each([
  [npy('<f4', '(2,)', '0000c03f'), /cut short/],
  [npy('<f4', '(2,)', '0000c03f0000c07f'), /gap: entry \[1\]/],
  [npy('<U4', '(1,)', '00'.repeat(16)), /plain numbers/],
  [npy('|O', '(1,)', '00'), /plain numbers/],
  [npy('|u1', '(1, 1, 1)', '00'), /3 dimensions/],
  [npy('|u1', '(4,)', '00010203'), /without their abscissas/],
  [npy('|u1', '(3, 2)', '000502060107'), /row index 2: the abscissa 1 comes after 2/],
  [Buffer.from('0,1\n1,2\n2,3\n3,4'), /not a .npy file/],
])('refuses a bad file (%#)', (bytes, message) => {
  expect(() => readData(bytes, 'k.npy')).toThrow(message);
});

test('writes a system with an aligned header and no copy of the values', () => {
  const values = Float64Array.from({ length: 12 }, (_, i) => i);
  const grid = { axes: [new Float64Array(2), new Float64Array(3)], values };
  const [header, body] = solutionNpy({ variables: ['x', 't'], unknowns: ['u', 'v'], grid });
  const dictionary = "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2, 3), }";
  expect(Buffer.from(header).toString('latin1')).toBe(`\x93NUMPY\x01\x00v\x00${dictionary.padEnd(117)}\n`);
  expect(body.buffer).toBe(values.buffer);
  expect(body.length).toBe(96);
});
