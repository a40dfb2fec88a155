import { describe, expect, test } from 'vitest';
import { example, json, scratch, volterra } from './harness.js';

const folder = scratch();
const decay = ['solve', 'y(t) = 1 - a*int(y(s), s, 0, t)', '--domain', 't=0..2', '--set', 'a=2'];

describe.concurrent('volterra solve', () => {
  test('prints the report as one JSON object', async () => {
    const report = await json(...decay, '--exact', 'exp(-a*t)', '--at=1', '--at', '1/2');
    expect(report).toMatchObject({ backend: 'cpu', precision: 'double', warnings: [] });
    expect(report.values).toEqual([1, 0.5].map((t) => ({ at: [t], value: expect.closeTo(Math.exp(-2 * t), 7) })));
    expect(report.maxError).toBeLessThan(1e-8);
    expect(Object.keys(report).sort().join(' ')).toBe(
      'adapter backend errorEstimate kernelEvaluations maxError method precision seconds steps sum values warnings',
    );
  });

  test('prints a summary, and no progress into a pipe', async () => {
    const { stdout, stderr } = await volterra(...decay, '--tol', '1e-10');
    expect(stdout).toMatch(/Solved +y\(t\) on t = 0\.\.2\n[^]*y\(2\) = 0\.01831563/);
    expect(stderr).toBe('');
  });

  test('takes a system, and an equation that starts with a minus', async () => {
    const equations = ['-u(t) = -1 + int(v(s), s, 0, t)', 'v(t) = int(u(s), s, 0, t)'];
    const { values } = await json('solve', ...equations, '--domain', 't=0..pi', '--at=1');
    expect(values[0].value).toEqual([expect.closeTo(Math.cos(1), 7), expect.closeTo(Math.sin(1), 7)]);
  });

  test("lets flags override a file's parameters and solver", async () => {
    const file = folder.write(
      'decay.toml',
      'equation = "y(t) = b - a*int(y(s), s, 0, t)"\ndomain.t = [0, 1]\nparameters = { a = 1, b = 3 }\nsolver = { method = "trapezoid", steps = 2 }',
    );
    const [plain, overridden] = await Promise.all([
      json('solve', file, '--at=1'),
      json('solve', file, '--at=1', '--set', 'a=2', '--tol', '1e-5'),
    ]);
    // Each trapezoidal step multiplies by (1 - h/2) / (1 + h/2).
    expect(plain.values[0].value).toBeCloseTo(3 * 0.6 ** 2, 12);
    expect(overridden.method).toBe('trapezoid');
    expect(overridden.values[0].value).toBeCloseTo(3 * Math.exp(-2), 4);
  });

  test('matches a Greek parameter by its name, and warns of a name that is not used', async () => {
    const file = folder.write(
      'greek.json',
      '{"equation": "y(t) = λ + rate*t", "domain": {"t": [0, 1]}, "parameters": {"λ": 1, "rate": 1}}',
    );
    const { stdout, stderr } = await volterra('solve', file, '--set', 'lambda=5,rtae=2', '--at=1', '--json');
    expect(JSON.parse(stdout).values[0].value).toBeCloseTo(6, 12);
    expect(stderr).toMatch(/^warning: --set rtae has no effect.*Did you mean "rate"\?\n$/);
  });

  test('reads data with the chosen interpolation', async () => {
    const file = folder.write('f.csv', 't;f\n0;0\n1;2,5\n2;2,5\n');
    const args = ['solve', 'y(t) = int(f(s) + 0*y(s), s, 0, t)', '--domain', 't=0..1', '--data', `f=${file}`, '--at=1'];
    const [linear, constant] = await Promise.all([json(...args), json(...args, '--interpolation', 'f=constant')]);
    expect(linear.values[0].value).toBeCloseTo(1.25, 7);
    expect(constant.values[0].value).toBeCloseTo(0, 7);
  });

  test('fails with status 1 where the solution blows up', async () => {
    const { status, stdout, stderr } = await volterra(
      'solve',
      'y(t) = 1 + int(y(s)^2, s, 0, t)',
      '--domain',
      't=0..2',
      '--json',
    );
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/\b(0\.9\d*|1(\.0\d*)?)\b/);
  });

  test('writes the part before a blow-up, marked as partial', async () => {
    const outputs = ['csv', 'npy', 'svg'].flatMap((type) => ['--out', folder.at(`part.${type}`)]);
    const problem = ['y(t) = 1 + a*int(y(s)^2, s, 0, t)', '--domain', 't=0..2', '--set', 'a=1', '--resample', '6'];
    const { status, stderr } = await volterra('solve', ...problem, ...outputs);
    expect(status).toBe(1);
    expect(stderr).toMatch(/partial solution, on t = 0\.\.0\.9.*part\.csv/);
    const [heading, ...rows] = folder.read('part.csv').toString().trim().split('\n');
    expect([heading, rows.length]).toEqual(['t,y (partial)', 6]);
    for (const [t, y] of rows.map((row) => row.split(',').map(Number))) expect(y * (1 - t)).toBeCloseTo(1, 5);
    const values = new Float64Array(Uint8Array.from(folder.read('part.npy').subarray(-48)).buffer);
    expect([...values]).toEqual([...[1, 1 / 0.6, 5].map((y) => expect.closeTo(y, 6)), NaN, NaN, NaN]);
    expect(folder.read('part.svg').toString()).toMatch(/a = 1<[^]*Partial solution/);
  });

  test('takes lists of points in one dimension, and coordinates by name', async () => {
    const points = async (...args) => (await json('solve', ...args)).values.map(({ at }) => at);
    const [line, plane] = await Promise.all([
      points('y(t) = t', '--domain', 't=0..2', '--at', '0.5,1', '--at', 't=1.5,2'),
      points('u(x,t) = x', '--domain', 'x=0..1,t=0..2', '--at', 't=2,x=1/2'),
    ]);
    expect([line, plane]).toEqual([[[0.5], [1], [1.5], [2]], [[0.5, 2]]]);
  });

  // A solve on this mesh would take hours, so these must be refused before it starts.
  const endless = ['solve', example('urysohn'), '--steps', '2048', '--method', 'trapezoid', '--sum', 'direct'];
  test.each([
    [['solve', example('urysohm')], /no such file\. Did you mean .*urysohn\.json/],
    [['solve', 'urysohn'], /Cannot read urysohn/],
    [['solve', 'y(t) = 1'], /needs a domain/],
    [['solve', 'y(t) = 1 +* t', '--domain', 't=0..1'], /Column 11/],
    [['solve', example('abel'), '--domain', 't=0:1'], /FROM\.\.TO/],
    [[...decay, '--set', 'a=0,5'], /Decimals take a point|twice/],
    [
      ['solve', 'y(t) = k(t)', '--domain', 't=0..3', '--data', `k=${folder.write('short.csv', 't,k\n0,1\n2,1\n')}`],
      /covers 0 to 2[^]*short\.csv, line 2 to line 3/,
    ],
    [[...decay, '--step', '4'], /--steps/],
    [[...decay, '--tolerance=1e-3'], /Did you mean --tol\?/],
    [['solve', 'y(t) = a', '--domain', 't=0..1'], /Give it a value with --set, or a range with --domain/],
    [[...endless, '--at', 'x=1,s=1'], /--at x=…,t=…/],
    [[...decay, '--backend', 'gup'], /Did you mean "gpu"/],
    [[...endless, '--at=2,0'], /outside the domain: x runs from 0 to 1/],
    [[...endless, '--at=1'], /--at=x,t/],
    [[...endless, '--out', 'u.jpg'], /must end in one of \.csv/],
    [[...endless, '--out', folder.at('absent/u.csv')], /there is no folder/],
  ])('refuses bad input with status 2 (%#)', async (args, message) => {
    const { status, stdout, stderr } = await volterra(...args);
    expect(stderr).toMatch(message);
    expect([status, stdout]).toEqual([2, '']);
  });
});
