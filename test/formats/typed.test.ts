import { expect, test } from 'vitest';
import { equationsIn, readPerUnknown } from '../../host/formats/typed.js';

test.each([
  ['u(t) = 1; v(t) = 2;', ['u(t) = 1', 'v(t) = 2']],
  ['u(t) = 1\n\nv(t) = 2\n', ['u(t) = 1', 'v(t) = 2']],
  ['u(t)\n= 1\n+ int(u(s), s = 0..t)', ['u(t)\n= 1\n+ int(u(s), s = 0..t)']],
  ['u(t) = \\int_0^t u(s)\\;ds', ['u(t) = \\int_0^t u(s)\\;ds']],
  ['$$\nu &= 1 \\\\ &+ t \\\\\nv &= 2\n$$', ['$$\nu &= 1 \\\\ &+ t \\\\', 'v &= 2\n$$']],
  ['\\begin{cases} u = 1 \\\\ v = 2 \\end{cases}', ['u = 1 \\\\', 'v = 2']],
])('the equations in %j', (text, equations) => expect(equationsIn(text)).toEqual(equations));

test('a comparison names no unknown', () => {
  expect(readPerUnknown('--history', ['t <= -1', '(t >= -1)'])).toEqual(['t <= -1', '(t >= -1)']);
  expect(readPerUnknown('--history', ['u(t) = (t <= -1)'])).toEqual(new Map([['u', '(t <= -1)']]));
});
