import { describe, expect, test } from 'vitest';
import { example, json, scratch, volterra } from './harness.js';

const folder = scratch();
const decay = ['converge', 'y(t) = 1 - int(y(s), s, 0, t)', '--domain', 't=0..1', '--steps', '8,16,48'];

describe.concurrent('volterra converge', () => {
  test.each([[['--exact', 'exp(-t)']], [[]]])('measures errors and orders (%j)', async (exact) => {
    const { series, reference } = await json(...decay, ...exact, '--method', 'trapezoid', '--method', 'euler');
    expect(reference === null).toBe(exact.length > 0);
    expect(series.map(({ levels }) => levels.map(({ order }) => order && Math.round(order)))).toEqual([
      [null, 2, 2],
      [null, 1, 1],
    ]);
    // The trapezoidal rule gives ((1 - h/2) / (1 + h/2))^n, whose error is largest at the end.
    expect(series[0].levels[0].error).toBeCloseTo(Math.exp(-1) - (15 / 17) ** 8, 7);
  });

  test('takes a pair of methods, and writes a table, CSV and a plot', async () => {
    const outputs = ['--out', folder.at('study.csv'), '--out', folder.at('study.svg')];
    const { stdout } = await volterra(
      'converge',
      example('sine-kernel'),
      '--method',
      'simpson x trapezoid',
      '--steps',
      '8,16',
      ...outputs,
    );
    expect(stdout).toMatch(/simpson × trapezoid\n +steps +error +order[^]*16 × 16 +\S+ +(1\.9|2\.[01])/);
    expect(`${folder.read('study.csv')}`).toMatch(/^method,steps,error,order,.*\nsimpson × trapezoid,8,[^,]+,,/);
    expect(`${folder.read('study.svg')}`).toContain('>simpson × trapezoid<');
  });

  test('leaves out, with a warning, a mesh that the method cannot use', async () => {
    const { series, warnings } = await json(...decay, '--method', 'block', '--steps', '4,6,8');
    expect(series[0].levels.map(({ steps }) => steps)).toEqual([[4], [8]]);
    expect(warnings).toEqual([expect.stringMatching(/6 steps is left out/)]);
  });

  test('gives no order where the error is rounding', async () => {
    const { series } = await json(...decay, '--method', 'collocation(m=8)', '--exact', 'exp(-t)');
    expect(series[0].levels.map(({ order }) => order)).toEqual([null, null, null]);
  });
});

describe.concurrent('the other commands', () => {
  test('devices probes the adapter', async () => {
    const { adapters } = await json('devices');
    expect(adapters[0]).toMatchObject({ double: { passes: true }, single: { passes: true } });
    expect(adapters[0].limits.maxBufferSize).toBeGreaterThanOrEqual(2 ** 28);
  });

  test.each([
    [['--help'], 0],
    [[], 2],
    [['slove'], 2],
  ])('%j exits with %i and names the commands', async (args, expected) => {
    const { status, stdout, stderr } = await volterra(...args);
    expect([status, stdout + stderr]).toEqual([expected, expect.stringMatching(/solve/)]);
  });
});
