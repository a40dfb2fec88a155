import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nodePlatform } from '../../host/node-platform.js';
import { spectralRadius, stabilityPolynomial } from '../../src/stability/polynomial.js';
import { marchingRule, stabilityOn } from '../../src/stability/stability.js';
import { radiiAt, sweepGrid } from '../../src/stability/sweep.js';
import { pixelCentres } from '../../src/stability/window.js';
import { freshDevice, smallDevice, testGpu } from '../setup/gpu.js';
import { BACKENDS } from '../setup/platform.js';
import { POINTS, PUBLISHED } from './published.js';

const polynomialOf = (method) => stabilityPolynomial(marchingRule(method));
const pointsOf = (pairs) => pairs.map(([re, im]) => ({ re, im }));

/** Π (w - root - z): its radius at z is known, and at real z it has whatever repeated roots are wanted. */
function withRoots(roots: number[]) {
  let rows = [[1]];
  for (const root of roots) {
    const at = (k, j) => rows[k]?.[j] ?? 0;
    const indices = [...Array(rows.length + 1).keys()];
    rows = indices.map((k) => indices.map((j) => at(k - 1, j) - root * at(k, j) - at(k, j - 1)));
  }
  return { coefficients: rows, span: 1, slack: 1e-12 };
}

describe.each(BACKENDS)('$name', ({ create, options }) => {
  const isSingle = options.precision === 'single';
  const tolerance = isSingle ? 2e-5 : 1e-11;

  test('gives the published radii of several methods in one batch', async () => {
    const radii = await radiiAt(
      await create(),
      PUBLISHED.map(({ method }) => polynomialOf(method)),
      pointsOf(POINTS),
    );
    expect([...radii]).toEqual(
      PUBLISHED.flatMap((row) => row.radii.map((radius) => expect.closeTo(radius, isSingle ? 5 : 9))),
    );
  });

  test.each(['multistep(m=2,r=3,nodes=[0.7,1])', 'multistep(m=4,r=6)', 'collocation(m=12,nodes=lobatto)', 'block'])(
    'sweeps %s, from |z| = 1e-6 to 1e6',
    async (method) => {
      const [backend, polynomial] = [await create(), polynomialOf(method)];
      for (const reach of [1e-6, 8, 200, 1e6]) {
        const [re, im] = [pixelCentres([-reach, reach / 2], 31), pixelCentres([-reach / 3, reach], 23)];
        const values = new Float64Array(31 * 23);
        await sweepGrid(backend, polynomial, { re, im, values });
        const errors = values.map((value, pixel) => {
          const wanted = spectralRadius(polynomial, { re: re[pixel % 31], im: im[Math.floor(pixel / 31)] });
          // Near a pole it is 1/radius that is well conditioned.
          return Math.abs(value - wanted) / Math.max(1, wanted) ** 2;
        });
        expect(Math.max(...errors)).toBeLessThan(tolerance);
      }
    },
  );

  test('is huge and finite at a pole, and grows as it should beside one', async () => {
    const points = pointsOf([
      [2.5, 0],
      [10 / 3, 0],
      [2.5, 1 / 64],
      [2.5, 1 / 128],
    ]);
    const [first, second, near, nearer] = await radiiAt(await create(), [polynomialOf('twostep(order=2)')], points);
    for (const radius of [first, second]) expect(radius > 1e6 && radius < 1.1e30).toBe(true);
    expect(nearer / near).toBeCloseTo(2, 2);
  });

  test('is right at repeated roots, zero roots and roots of equal modulus', async () => {
    const cases = [
      [1, 1, 0.25],
      [-1, 0.5, 0.5],
      [1, -1, 0],
      [0, 0, 0],
      [0.5, 0.5, 0.5],
    ];
    const radii = await radiiAt(
      await create(),
      cases.map(withRoots),
      pointsOf([
        [0, 0],
        [0, 1],
        [-1e6, 0],
      ]),
    );
    const epsilon = isSingle ? 1e-6 : 1e-13;
    cases.forEach((roots, i) =>
      [
        [0, 0],
        [0, 1],
        [-1e6, 0],
      ].forEach(([re, im], k) => {
        const wanted = Math.max(...roots.map((root) => Math.hypot(root + re, im)));
        // A root of multiplicity n moves by the nth root of a rounding error. Far out, all three nearly coincide.
        const multiplicity = k === 2 ? 3 : [2, 1, 1, 3, 3][i];
        expect(Math.abs(radii[3 * i + k] - wanted)).toBeLessThan(
          3 * epsilon ** (1 / multiplicity) * Math.max(wanted, 1e-3),
        );
      }),
    );
  });

  test('finds the largest root of random polynomials, however their terms are scaled', async () => {
    const term = fc
      .tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: -3, max: 3 }))
      .map(([n, e]) => n * 10 ** e);
    const rows = fc.array(fc.tuple(term, term, term), { minLength: 3, maxLength: 3 });
    const polynomials = fc
      .sample(rows, { seed: 3, numRuns: 300 })
      .map((lower) => ({ coefficients: [...lower, [1, -0.5, 0.1]], span: 1, slack: 0 }));
    const points = pointsOf([
      [0.37, 0],
      [-1.3, 0.7],
      [0, 2.1],
      [-4100, 9000],
    ]);
    const radii = await radiiAt(await create(), polynomials, points);
    const wanted = polynomials.flatMap((polynomial) => points.map((z) => spectralRadius(polynomial, z)));
    expect(Math.max(...wanted.map((radius, i) => Math.abs(radii[i] - radius) / (radius + 1e-3)))).toBeLessThan(
      10 * tolerance,
    );
  });
});

describe('a field', () => {
  const method = 'multistep(m=2,r=3,nodes=[0.7,1])';
  const window = { re: [-10, 2], im: [-3, 6] } as const;

  test.each(['cpu', 'gpu'] as const)('resolves a window 2e-9 wide on the %s', async (backend) => {
    // This is Adams–Moulton, which has the root -1 at z = -3.
    const zoom = { re: [-3 - 1e-9, -3 + 1e-9], im: [-1e-9, 1e-9] } as const;
    const { field, warnings } = await stabilityOn(nodePlatform, 'multistep(m=1,r=3)', {
      backend,
      window: zoom,
      size: [16, 2],
    });
    expect(warnings).toEqual([]);
    // dw/dz = -P_z/P_w = -(9 - 19 - 5 - 1)/(153 - 66 - 15) = 2/9.
    field!.re.forEach((re, i) => expect(field!.values[i]).toBeCloseTo(1 - (2 / 9) * (re + 3), 12));
  });

  test('warns when single precision cannot resolve it', async () => {
    const zoom = { re: [-1, -1 + 1e-6], im: [0, 1e-6] } as const;
    const { field, warnings } = await stabilityOn(nodePlatform, method, {
      backend: 'gpu',
      precision: 'single',
      window: zoom,
      size: 64,
    });
    expect(field!.values).toBeInstanceOf(Float32Array);
    expect(warnings).toEqual([expect.stringMatching(/rounding error/)]);
  });

  test('takes one read-back for each tile under the default limits', async () => {
    const device = await freshDevice();
    const backend = await testGpu('single', device);
    const [re, im] = [pixelCentres([-3, -1], 16384), pixelCentres([0, 1], 131)];
    const values = new Float32Array(re.length * im.length);
    const progress: number[] = [];
    await sweepGrid(
      backend,
      polynomialOf('euler'),
      { re, im, values },
      { onProgress: (share) => progress.push(share) },
    );
    device.destroy();
    expect([backend.traffic.readBacks, progress.length, progress.at(-1)]).toEqual([2, 2, 1]);
    const error = (value, pixel) =>
      Math.abs(value - 1 / Math.hypot(1 - re[pixel % 16384], im[Math.floor(pixel / 16384)]));
    expect(values.reduce((worst, value, pixel) => Math.max(worst, error(value, pixel)), 0)).toBeLessThan(1e-6);
  });

  test('is the same as on the CPU when the device holds only a few rows', async () => {
    const device = await smallDevice({ maxStorageBufferBindingSize: 4096, maxBufferSize: 65536 });
    const onGpu = await stabilityOn(nodePlatform, method, {
      backend: 'gpu',
      precision: 'single',
      device,
      window,
      size: [150, 101],
    });
    const onCpu = await stabilityOn(nodePlatform, method, { backend: 'cpu', window, size: [150, 101] });
    device.destroy();
    expect([onGpu.backend, onCpu.backend]).toEqual(['gpu', 'cpu']);
    expect(
      Math.max(...onCpu.field!.values.map((value, i) => Math.abs(value - onGpu.field!.values[i]) / value)),
    ).toBeLessThan(1e-4);
  });

  test('stops between tiles when its signal aborts', async () => {
    const controller = new AbortController();
    const options = {
      backend: 'cpu',
      size: [2048, 1100],
      signal: controller.signal,
      onProgress: () => controller.abort(),
    } as const;
    await expect(stabilityOn(nodePlatform, 'euler', options)).rejects.toMatchObject({ code: 'aborted' });
  });
});
