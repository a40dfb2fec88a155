// The real solver on y = 1 + λ∫y with h = 1, written as a system for the real and imaginary parts.

import { expect, test } from 'vitest';
import { solve, stability } from '../../host/node.js';

const METHODS = [
  'euler',
  'trapezoid',
  'simpson',
  'block',
  'collocation(m=3)',
  'collocation(m=2,nodes=gauss)',
  'collocation(m=3,nodes=lobatto)',
  'collocation(nodes=[0.2,0.7])',
  'multistep(m=1,r=3)',
  'multistep(m=2,r=3,nodes=[0.7,1])',
  'multistep(m=2,r=3,nodes=[0.8,0.95])',
  'multistep(m=3,r=2,nodes=superconvergent)',
  'twostep',
  'twostep(order=2)',
  'twostep(c=[0.6,0.8],q=[1,-1],p=[1,-1])',
  'fitted(points=2,alpha=0,omega=0)',
  'fitted(points=2,alpha=0,omega=0,implicit=false)',
  'fitted(points=2,alpha=-0.2,omega=0.5)',
];
const STEPS = 64;
/** A whole number of steps of every method. */
const STRIDE = 4;

async function moduli(method: string, a: number, b: number) {
  const equation = ['u(t) = 1 + int(a*u(s) - b*v(s), s, 0, t)', 'v(t) = int(b*u(s) + a*v(s), s, 0, t)'];
  const problem = { equation, domain: { t: [0, STEPS] }, parameters: { a, b } } as const;
  const { values } = (await solve(problem, { method, steps: STEPS, backend: 'cpu', estimate: false })).grid;
  return Array.from({ length: STEPS + 1 }, (_, n) => Math.hypot(values[n], values[STEPS + 1 + n]));
}

test.each(METHODS)('%s grows by the computed radius', async (method) => {
  const { radiusAt } = await stability(method);
  // Far from the origin the radius is nothing like |exp(z)|, and a parasitic root often leads.
  for (const [re, im] of [
    [0.2, 0.9],
    [-0.1, 2],
    [-0.3, 3.5],
  ]) {
    const sizes = await moduli(method, re, im);
    // A decaying solution ends in the rounding error of its integral.
    const last = sizes.findLastIndex((size, n) => n % STRIDE === 0 && size > 1e-9 && size < 1e30);
    const growth = (sizes[last] / sizes[last - STRIDE]) ** (1 / STRIDE);
    expect(growth / radiusAt(re, im), `z = ${re} + ${im}i`).toBeCloseTo(1, 3);
  }
});
