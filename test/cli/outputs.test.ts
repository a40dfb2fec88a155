import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { command, example, json, scratch, start, volterra } from './harness.js';

const system = ['solve', example('system-2d'), '--method', 'collocation(m=5)', '--steps', '2,4'];
const rowsOf = (bytes) =>
  `${bytes}`
    .trim()
    .split('\n')
    .map((line) => line.split(','));

describe.concurrent('output files', () => {
  const folder = scratch();

  test('a system in every format', async () => {
    await json(...system, ...['csv', 'npy', 'PNG', 'svg'].flatMap((type) => ['--out', folder.at(`all.${type}`)]));
    const [heading, ...rows] = rowsOf(folder.read('all.csv'));
    expect(heading).toEqual(['x', 't', 'u', 'v']);
    expect(rows).toHaveLength(15);
    for (const [x, t, u, v] of rows.map((row) => row.map(Number)))
      expect([u, v]).toEqual([expect.closeTo(x + t, 10), expect.closeTo(x * t, 10)]);
    const npy = folder.read('all.npy');
    expect(`${npy}`).toContain("'shape': (2, 3, 5)");
    const values = new Float64Array(new Uint8Array(npy.subarray(128)).buffer);
    expect([...values]).toEqual([2, 3].flatMap((column) => rows.map((row) => Number(row[column]))));
    const { width, height } = decode(folder.read('all.PNG'));
    expect(width).toBeGreaterThan(1.8 * height);
    expect(`${folder.read('all.svg')}`.match(/<image/g)).toHaveLength(4);
  });

  test('--resample writes even points', async () => {
    await json(...system, '--resample', '4,2', '--out', folder.at('even.csv'));
    const rows = rowsOf(folder.read('even.csv')).slice(1);
    expect(rows).toHaveLength(8);
    expect(rows[3].map(Number)).toEqual([1 / 3, 1, 4 / 3, 1 / 3].map((value) => expect.closeTo(value, 10)));
  });

  test('--keep thins the grid and still gives the points', async () => {
    const args = [
      'solve',
      example('sine-kernel'),
      '--method',
      'trapezoid',
      '--steps',
      '256',
      '--keep',
      '9',
      '--at=0.3,0.6',
    ];
    const { values } = await json(...args, '--out', folder.at('thin.csv'), '--out', folder.at('thin.svg'));
    expect(values[0].value).toBeCloseTo(0.9, 4);
    expect(rowsOf(folder.read('thin.csv'))).toHaveLength(1 + 81);
  });

  test('an input is never overwritten', async () => {
    const file = folder.write('k.csv', '0,1\n1,1\n');
    const { status, stderr } = await volterra(
      'solve',
      'y(t) = k(t)',
      '--domain',
      't=0..1',
      '--data',
      `k=${file}`,
      '--out',
      file,
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(/is an input/)]);
  });

  test('a reader that leaves early costs neither the file nor a stack trace', async () => {
    const { child, result } = start(process.execPath, [command, ...system, '--out', folder.at('piped.csv')]);
    child.stdout.destroy();
    expect(await result).toMatchObject({ status: 0, stderr: '' });
    expect(rowsOf(folder.read('piped.csv'))).toHaveLength(16);
  });
});

describe.concurrent.skipIf(process.platform === 'win32')('a command that is cut short', () => {
  const [full, interrupted] = [scratch(), scratch()];

  test('leaves the old file when the disk fills', async () => {
    const file = full.write('u.csv', 'old');
    const args = [process.execPath, command, ...system, '--resample', '200', '--out', file];
    const { status, stderr } = await start('sh', ['-c', 'ulimit -f 8; exec "$@"', 'sh', ...args]).result;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write .*too large/)]);
    expect([full.list(), `${full.read('u.csv')}`]).toEqual([['u.csv'], 'old']);
  });

  test('exits with 130 on Ctrl-C while writing, and leaves nothing', async () => {
    const { child, result } = start(process.execPath, [
      command,
      ...system,
      '--resample',
      '2000',
      '--out',
      interrupted.at('u.csv'),
    ]);
    child.stdout.once('data', () => child.kill('SIGINT'));
    expect(await result).toMatchObject({ status: 130, stderr: 'error: Interrupted.\n' });
    expect(interrupted.list()).toEqual([]);
  });

  test('exits with 130 on Ctrl-C in a solve that it has warned will be long', async () => {
    const args = [
      'solve',
      example('urysohn'),
      '--steps',
      '2048',
      '--method',
      'trapezoid',
      '--sum',
      'direct',
      '--threads',
      '1',
    ];
    const { child, result } = start(process.execPath, [command, ...args], { timeout: 30_000, killSignal: 'SIGKILL' });
    child.stderr.once('data', () => child.kill('SIGINT'));
    expect(await result).toMatchObject({
      status: 130,
      stdout: '',
      stderr: expect.stringMatching(/^warning: [^]*Interrupted/),
    });
  });
});
