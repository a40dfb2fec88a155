import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const SCRIPT = `
  import { solve } from ${JSON.stringify(new URL('../../dist/node.js', import.meta.url).href)};
  const domain = { x: [0, 1], t: [0, 1] };
  async function after(count, first) {
    for (let i = first; i < first + count; i++) {
      const equation = 'u(x,t) = 1 - int(int(u(z,s)^2/' + (2 + i) + ', z, 0, x), s, 0, t)';
      await solve({ equation, domain }, { method: 'trapezoid', steps: i % 100 === 0 ? 1500 : 10, estimate: false });
    }
    for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 20, gc()));
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return { bytes: heapUsed + arrayBuffers, workers: process.report.getReport().workers.length };
  }
  console.log(JSON.stringify([await after(100, 0), await after(400, 100)]));
`;

test('hundreds of different solves leave no memory or worker behind, and Node exits by itself', () => {
  const output = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '--eval', SCRIPT], {
    timeout: 100_000,
  });
  const [before, after] = JSON.parse(output.toString());
  expect(after.bytes - before.bytes).toBeLessThan(2e6);
  expect(after.workers).toBeLessThanOrEqual(before.workers);
}, 120_000);
