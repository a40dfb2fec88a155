// The packed package in a fresh Vite project that has no configuration, and the playground's own dev server.

import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, createLogger, createServer } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { root, scratch } from '../cli/harness.js';
import { launch, serve } from './browser.js';
import { configFile, textOf } from './playground.js';

const INSTALL_MS = 300_000;
/** J0(2), the solution of u = 1 - ∫∫u at (1, 1). */
const BESSEL = 0.22389077914123567;
const MAIN = `
  import { solve } from 'volterra-gpu';
  import { figureSvg, solutionFigure } from 'volterra-gpu/formats';
  const problem = { equation: 'u(x,t) = 1 - int(int(u(z,s), z, 0, x), s, 0, t)', domain: { x: [0, 1], t: [0, 1] } };
  window.run = async (backend) => {
    const solution = await solve(problem, { backend, method: 'collocation(m=3)', steps: 12, estimate: false });
    const svg = figureSvg(solutionFigure({ ...solution, sample: undefined })).slice(0, 4);
    return { backend: solution.report.backend, value: solution.at(1, 1), svg };
  };`;

const folder = scratch();
const app = folder.at('app');
let browser;

beforeAll(async () => {
  // Without its scripts, packing takes the dist/ that `npm test` has built instead of building it again.
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  folder.write('source/package.json', JSON.stringify({ ...manifest, scripts: {} }));
  cpSync(join(root, 'dist'), folder.at('source/dist'), { recursive: true });
  const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
  const tarball = npm(folder.path, 'pack', '--silent', './source');
  folder.write('app/package.json', '{ "type": "module" }');
  folder.write('app/index.html', '<link rel="icon" href="data:," /><script type="module" src="./main.js"></script>');
  folder.write('app/main.js', MAIN);
  npm(app, 'install', '--prefer-offline', '--no-audit', '--no-fund', folder.at(tarball));
  browser = await launch({ gpu: true });
}, INSTALL_MS);

afterAll(() => browser?.close());

async function visit(url) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(url);
  return page;
}

async function devServer(config) {
  const server = await createServer({
    ...config,
    logLevel: 'error',
    server: { host: '127.0.0.1', port: 0, watch: null },
  });
  onTestFinished(() => server.close());
  return (await server.listen()).resolvedUrls.local[0];
}

async function expectToSolve(page, backend) {
  await page.waitForFunction(() => window.run);
  const result = await page.evaluate((name) => window.run(name), backend);
  expect(result).toEqual({ backend, value: expect.closeTo(BESSEL, 8), svg: '<svg' });
}

test('the production build holds nothing of Node, and fetches the GPU code only when it is needed', async () => {
  const warnings = [];
  const customLogger = { ...createLogger('silent'), warn: (text) => warnings.push(text) };
  // The solver alone is over the 500 kB at which Vite remarks on a chunk, and this page draws a figure too.
  const budget = { chunkSizeWarningLimit: 800 };
  const { output } = await build({ root: app, base: './', logLevel: 'warn', customLogger, build: budget });
  const modules = output.flatMap(({ moduleIds = [] }) => moduleIds);
  expect(modules).toContainEqual(expect.stringContaining('volterra-gpu/dist/browser.js'));
  expect(modules.filter((id) => /^node:|browser-external|node_modules\/(webgpu|commander)\//.test(id))).toEqual([]);
  expect(warnings).toEqual([]);

  const server = await serve(join(app, 'dist'), { isolated: false });
  onTestFinished(() => void server.close());
  const page = await visit(server.url);
  const fetched = () =>
    page.evaluate(() =>
      performance
        .getEntriesByType('resource')
        .map(({ name }) => name)
        .join(),
    );
  const gpuChunk = output.find(({ moduleIds }) => moduleIds?.some((id) => id.includes('/typegpu/'))).fileName;
  await expectToSolve(page, 'cpu');
  expect(await fetched()).not.toContain(gpuChunk);
  await expectToSolve(page, 'gpu');
  expect(await fetched()).toContain(gpuChunk);
});

test('it runs under the dev server too', async () => {
  const page = await visit(await devServer({ root: app }));
  await expectToSolve(page, 'cpu');
  await expectToSolve(page, 'gpu');
});

test('the playground’s dev server isolates the page, so that it has threads', async () => {
  const page = await visit(await devServer({ configFile, cacheDir: folder.at('cache') }));
  await textOf(page, '#solve-status').toBe('Solved');
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
});
