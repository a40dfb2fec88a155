import { describe, expect, test } from 'vitest';
import { nodePlatform } from '../../host/node-platform.js';
import { stabilityOn } from '../../src/stability/stability.js';
import { PUBLISHED } from './published.js';

const region = (method, options?) => stabilityOn(nodePlatform, method, options);

describe('the boundary', () => {
  /** How often the curves wind about a point. */
  const winding = (curves, re, im) =>
    curves
      .flatMap((curve) => curve.slice(1).map((to, i) => [curve[i], to]))
      .filter(([a, b]) => a.im > im !== b.im > im && a.re + ((im - a.im) * (b.re - a.re)) / (b.im - a.im) > re)
      .reduce((turns, [a, b]) => turns + Math.sign(b.im - a.im), 0);

  test.each([
    ...PUBLISHED.map(({ method }) => method),
    'multistep(m=4,r=6)',
    'collocation(m=3,nodes=gauss)',
    'simpson',
    'fitted(implicit=false)',
  ])('of %s has radius 1, and parts the stable points from the others', async (method) => {
    const { boundary, radiusAt, bounded, window } = await region(method);
    expect(Math.max(...boundary.flat().map(({ re, im }) => Math.abs(radiusAt(re, im) - 1)))).toBeLessThan(1e-9);
    for (let i = 1; i <= 150; i++) {
      const [re, im] = [window.re, window.im].map(
        ([from, to], k) => from + (to - from) * ((i * [0.7549, 0.5698][k]) % 1),
      );
      const radius = radiusAt(re, im);
      if (Math.abs(radius - 1) > 1e-3) expect(winding(boundary, re, im) + Number(!bounded)).toBe(Number(radius < 1));
    }
  });

  test('is refined to suit a deep zoom', async () => {
    const window = { re: [2 - 1e-7, 2 + 1e-7], im: [-1e-7, 1e-7] } as const;
    const inside = (await region('euler', { window })).boundary
      .flat()
      .filter(({ re, im }) => re > 1 && Math.abs(im) < 1e-7);
    expect(inside.length).toBeGreaterThan(200);
    for (const { re, im } of inside) expect(Math.hypot(re - 1, im)).toBeCloseTo(1, 11);
  });

  test('lies within the automatic window', async () => {
    for (const { method } of PUBLISHED) {
      const { boundary, window } = await region(method);
      const [left, right] = [Math.min, Math.max].map((extreme) => extreme(...boundary.flat().map(({ re }) => re)));
      expect(left > window.re[0] && right < window.re[1]).toBe(true);
      expect(right - left).toBeGreaterThan(0.4 * (window.re[1] - window.re[0]));
    }
  });
});
