import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { largestEigenvalue, multistepMatrix } from '../../bench/stability-matrix.js';
import { nodePlatform } from '../../host/node-platform.js';
import { multistep } from '../../src/methods/multistep.js';
import { traceLocus } from '../../src/stability/locus.js';
import { spectralRadius, stabilityPolynomial } from '../../src/stability/polynomial.js';
import { marchingRule, stabilityOn } from '../../src/stability/stability.js';
import { summarize } from '../../src/stability/summary.js';
import { POINTS, PUBLISHED } from './published.js';

const region = (method, options?) => stabilityOn(nodePlatform, method, options);
const polynomialOf = (method) => stabilityPolynomial(marchingRule(method));
const summaryOf = (coefficients) => {
  const polynomial = { coefficients, span: 1, slack: 1e-12 };
  return summarize(polynomial, traceLocus(polynomial));
};

const multisteps = fc
  .record({
    picks: fc.uniqueArray(fc.integer({ min: 2, max: 19 }), { maxLength: 3 }),
    r: fc.integer({ min: 1, max: 5 }),
  })
  .map(({ picks, r }) => ({ nodes: [...picks.sort((a, b) => a - b).map((pick) => pick / 20), 1], r }));

test('the radius at infinity is that of the stability matrix far out, however small the leading coefficient', () => {
  const crowded = fc
    .uniqueArray(fc.integer({ min: 10, max: 40 }), { minLength: 3, maxLength: 3 })
    .map((picks) => [...picks.sort((a, b) => a - b).map((pick) => pick / 100), 1]);
  fc.assert(
    fc.property(crowded, fc.integer({ min: 2, max: 4 }), (nodes, r) => {
      const polynomial = polynomialOf(multistep({ nodes, r }));
      const far = largestEigenvalue(multistepMatrix(nodes, r, -1e8, 0));
      expect(summarize(polynomial, traceLocus(polynomial)).radiusAtInfinity / far).toBeCloseTo(1, 3);
    }),
    { seed: 2, numRuns: 25, examples: [[[0.17, 0.18, 0.33, 1], 4]] },
  );
});

describe('the polynomial', () => {
  // Rows are powers of w, and columns powers of z.
  test.each([
    [
      'multistep(m=1,r=3,nodes=[1])',
      [
        [0, -1],
        [0, 5],
        [-24, -19],
        [24, -9],
      ],
    ],
    [
      'multistep(m=2,r=3,nodes=[0.7,1])',
      [
        [0, -4250, -1281],
        [0, 36450, 10395],
        [-1652400, -873774, -124659],
        [1652400, -810826, 128121],
      ],
    ],
    [
      'twostep(order=2)',
      [
        [0, 10, -11],
        [0, -170, -23],
        [-1000, -140, -36],
        [1000, -700, 120],
      ],
    ],
    [
      'trapezoid',
      [
        [-2, -1],
        [2, -1],
      ],
    ],
  ])('of %s is the exact one, with no root at 0 or 1', (method, exact) => {
    const unit = exact.at(-1)![0];
    const wanted = exact.map((row) => row.map((term) => (term === 0 ? 0 : expect.closeTo(term / unit, 13))));
    expect(polynomialOf(method).coefficients).toEqual(wanted);
  });

  test('of 16 Gauss nodes keeps every Padé coefficient, down to 8e-23', () => {
    const [numerator, denominator] = polynomialOf('collocation(m=16,nodes=gauss)').coefficients;
    expect(numerator).toHaveLength(17);
    for (let j = 0, exact = 1; j <= 16; exact *= (16 - j) / ((32 - j) * (j + 1)), j++) {
      expect(-numerator[j] / exact).toBeCloseTo(1, 10);
      expect((denominator[j] * (-1) ** j) / exact).toBeCloseTo(1, 10);
    }
  });

  test('gives the eigenvalues of the stability matrix', () => {
    const part = fc.integer({ min: -300, max: 300 }).map((n) => n / 10 + 0.01);
    fc.assert(
      fc.property(multisteps, part, part, ({ nodes, r }, re, im) => {
        const radius = spectralRadius(polynomialOf(multistep({ nodes, r })), { re, im });
        expect(Math.abs(radius - largestEigenvalue(multistepMatrix(nodes, r, re, im)))).toBeLessThan(
          1e-8 * (1 + radius),
        );
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test('is refused when rounding has ruined the tables, and flagged before that', async () => {
    expect(() => polynomialOf('collocation(nodes=[0.5,0.5001,0.5002,0.5003])')).toThrow(/further apart/);
    expect((await region('collocation(nodes=[0.8,0.85,0.9,0.95,1])')).warnings).toEqual([
      expect.stringMatching(/lose digits/),
    ]);
  });
});

describe('the summary', () => {
  test.each(PUBLISHED)(
    'of $method is the published one',
    async ({ method, radii, realInterval, alpha, radiusAtInfinity }) => {
      const found = await region(method);
      POINTS.forEach(([re, im], i) => expect(found.radiusAt(re, im)).toBeCloseTo(radii[i], 9));
      expect(found).toMatchObject({
        zeroStable: true,
        aStable: alpha === 90,
        bounded: radiusAtInfinity > 1,
        realInterval: expect.closeTo(realInterval, 10),
        alpha: expect.closeTo(alpha, 4),
        radiusAtInfinity: expect.closeTo(radiusAtInfinity, 5),
        warnings: [],
      });
    },
  );

  test.each([
    [2, 2, -33.658537],
    [2, 4, -17.435368],
    [3, 2, -64.129994],
    [3, 3, -39.570737],
  ])('has the interval of superconvergent nodes for m = %i, r = %i', async (m, r, end) =>
    expect((await region(multistep({ m, r, nodes: 'superconvergent' }))).realInterval).toBeCloseTo(end, 6),
  );

  test.each([
    ['euler', 0],
    ['collocation(m=16)', 0],
    ['trapezoid', 1],
    ['block', 1],
    ...['gauss', 'lobatto'].flatMap((nodes) => [2, 3, 8, 13].map((m) => [`collocation(m=${m},nodes=${nodes})`, 1])),
  ])('finds %s A-stable, with radius %i at infinity', async (method, radiusAtInfinity) => {
    expect(await region(method)).toMatchObject({
      aStable: true,
      alpha: 90,
      bounded: false,
      realInterval: -Infinity,
      radiusAtInfinity,
    });
  });

  test('tells θ just below 1/2 from θ just above', async () => {
    // R(z) = (1 + (1 - θ)z)/(1 - θz) is -1 at z = -2/(1 - 2θ).
    const below = await region('collocation(nodes=[0.4999])');
    expect(below).toMatchObject({ aStable: false, bounded: true, alpha: 0 });
    expect(below.realInterval! / -1e4).toBeCloseTo(1, 10);
    expect(await region('collocation(nodes=[0.5001])')).toMatchObject({ aStable: true, bounded: false });
  });

  test('of an explicit method has an infinite radius at infinity', async () => {
    const found = await region('collocation(nodes=[0])');
    expect(found).toMatchObject({ bounded: true, realInterval: expect.closeTo(-2, 12), radiusAtInfinity: Infinity });
    expect(found.radiusAt(-1e6, 0)).toBeCloseTo(999999, 6);
  });

  test('is per mesh interval when a step spans two', async () => {
    // y₁ = (1 + z/2)/(1 - z/2) and y₂ = (1 + z/3 + 4z·y₁/3)/(1 - z/3), which is 1/6 at z = -1 and 1 at z = -6.
    const found = await region('simpson');
    expect(found.radiusAt(-1, 0)).toBeCloseTo(Math.sqrt(1 / 6), 13);
    expect(found).toMatchObject({
      realInterval: expect.closeTo(-6, 10),
      radiusAtInfinity: expect.closeTo(Math.sqrt(3), 12),
    });
  });

  test('knows the edge of zero-stability, at c = (√7 - 1)/2', async () => {
    expect(await region('multistep(r=3,nodes=[0.8228])')).toMatchObject({
      zeroStable: false,
      realInterval: null,
      alpha: 0,
    });
    expect((await region('multistep(r=3,nodes=[0.823])')).zeroStable).toBe(true);
    expect((await region('multistep(m=2,r=1,nodes=gauss)')).zeroStable).toBe(false);
  });

  test.each([
    [
      [
        [-2, 0],
        [9, 0],
        [-18, 0],
        [11, -6],
      ],
      86.0324,
    ],
    [
      [
        [3, 0],
        [-16, 0],
        [36, 0],
        [-48, 0],
        [25, -12],
      ],
      73.3517,
    ],
    [
      [
        [10, 0],
        [-72, 0],
        [225, 0],
        [-400, 0],
        [450, 0],
        [-360, 0],
        [147, -60],
      ],
      17.8398,
    ],
  ])('gives the known angles of the backward differentiation formulas (%#)', (coefficients, alpha) => {
    expect(summaryOf(coefficients).alpha).toBeCloseTo(alpha, 4);
  });

  test('sees a tiny unstable island about a pole in the left half-plane', () => {
    // R(z) = 1/(1 - z) times a pole that all but cancels against a zero.
    const [near, ratio] = [1.00001, (z) => (1 + z / 3) / (1 - z) / (1 + z / (3 * 1.00001))];
    const onAxis = summaryOf([
      [-1, -1 / 3, 0],
      [1, 1 / (3 * near) - 1, -1 / (3 * near)],
    ]);
    expect(onAxis.realInterval).toBeCloseTo(-3, 3);
    expect(Math.abs(ratio(onAxis.realInterval))).toBeCloseTo(1, 8);
    // The same with poles near -1 ± i.
    const [a, b] = [1 / near, 0.5 / near ** 2];
    const offAxis = summaryOf([
      [-1, -1, -0.5, 0],
      [1, a - 1, b - a, -b],
    ]);
    expect(offAxis).toMatchObject({ aStable: false, realInterval: -Infinity, alpha: expect.closeTo(45, 2) });
  });

  test('agrees with the radius along the axis and the edge of the sector', async () => {
    const distances = Array.from({ length: 600 }, (_, i) => 0.05 * 1.025 ** i);
    await fc.assert(
      fc.asyncProperty(multisteps, async (options) => {
        const { alpha, realInterval, radiusAt } = await region(multistep(options));
        const worst = (degrees, reach = Infinity) => {
          const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
          return Math.max(...distances.filter((d) => d < reach).map((d) => radiusAt(-d * cos, d * sin)));
        };
        expect(worst(alpha, -realInterval!)).toBeLessThan(1 + 1e-8);
        if (realInterval! > -Infinity) expect(radiusAt(realInterval! * (1 + 1e-8), 0)).toBeGreaterThan(1);
        else if (alpha < 89.9) expect(worst(alpha + 0.02)).toBeGreaterThan(1);
      }),
      { seed: 2, numRuns: 25 },
    );
  });
});

test.each([
  ['taylor(order=8)', {}, 'invalid-method', /no stability function/],
  ['euler', { window: { re: [1, 1], im: [-1, 1] } }, 'invalid-option', /window is empty/],
  ['euler', { window: { re: [0, 1], im: [0, NaN] } }, 'invalid-option', /imaginary range/],
  ['euler', { window: [0, 1, 0, 1] }, 'invalid-option', /has the form/],
  ['euler', { size: 16385 }, 'limit', /16384/],
  ['euler', { size: 0.5 }, 'invalid-option', /whole number/],
  ['euler', { at: [[1]] }, 'invalid-option', /imaginary part/],
  ['euler', { widow: {} }, 'invalid-option', /Did you mean "window"/],
  ['euler', { backend: 'cuda' }, 'invalid-option', /auto, cpu, gpu/],
  ['euler', { signal: AbortSignal.abort() }, 'aborted', /Interrupted/],
])('%s with %j is refused', async (method, options, code, message) => {
  await expect(region(method, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
