// Real bundles of the built package, run under Node and in a page that declares no charset.

import { copyFileSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import webpack from 'webpack';
import { withCallsKept } from '../../scripts/harden.js';
import { root, scratch, start } from '../cli/harness.js';
import { launch, serve } from '../demo/browser.js';

const folder = scratch();
/** y = 1 - π∫y at t = 1, typed with characters beyond ASCII. */
const PROBLEM = String.raw`{ equation: 'y(t) = 1 \u2212 \u03c0 \u222b\u2080\u1d57 y(s) ds', domain: { t: [0, 1] } }`;
const DECAY = expect.closeTo(Math.exp(-Math.PI), 7);
const paths = { 'volterra-gpu': join(root, 'dist/node.js') };

function webpacked(entry: string, target: string) {
  const output = { path: folder.at(`webpack-${entry}`) };
  const config = {
    mode: 'production',
    entry: folder.at(entry),
    target,
    output,
    resolve: { alias: paths },
    performance: false,
  } as const;
  return new Promise<string>((resolve, reject) =>
    webpack(config, (error, stats) =>
      error || stats.hasErrors() ? reject(error ?? new Error(String(stats))) : resolve(join(output.path, 'main.js')),
    ),
  );
}

async function esbuilt(entry: string, format: 'esm' | 'cjs') {
  const outfile = folder.at(`bundle.${format === 'esm' ? 'mjs' : 'cjs'}`);
  await build({
    entryPoints: [folder.at(entry)],
    outfile,
    format,
    bundle: true,
    minify: true,
    platform: 'node',
    alias: paths,
    logLevel: 'silent',
  });
  return outfile;
}

const run = (path: string) => start(process.execPath, [path], { cwd: folder.path }).result;

beforeAll(() => {
  folder.write('k.csv', 't,k\n0,1\n1,1\n');
  folder.write(
    'p.json',
    '{ "equation": "y(t) = 1 - pi*int(k(s)*y(s), s, 0, t)", "domain": { "t": [0, 1] }, "data": { "k": "k.csv" } }',
  );
  folder.write(
    'server.js',
    `import { readProblem, solve } from 'volterra-gpu';
    (async () => {
      const plane = { equation: 'u(x,t) = 1 - int(int(u(z,s), z, 0, x), s, 0, t)', domain: { x: [0, 1], t: [0, 1] } };
      console.log(JSON.stringify([
        (await solve((await readProblem('p.json')).problem)).at(1),
        (await solve(plane, { method: 'trapezoid', steps: 600, threads: 2, keep: { points: [[1, 1]] } })).at(1, 1),
        await solve(${PROBLEM}, { backend: 'gpu' }).catch(({ message }) => message),
      ]));
    })();`,
  );
});

test.each([
  ['webpack', () => webpacked('server.js', 'node')],
  ['esbuild, as a module', () => esbuilt('server.js', 'esm')],
  ['esbuild, as CommonJS', () => esbuilt('server.js', 'cjs')],
])('a bundle for Node by %s reads files and solves, where Dawn is not installed', async (_, bundle) => {
  const { stdout, stderr } = await run(await bundle());
  expect(stderr).toBe('');
  // J0(2)
  const bessel = expect.closeTo(0.22389077914123567, 5);
  expect(JSON.parse(stdout)).toEqual([
    DECAY,
    bessel,
    expect.stringMatching(/not installed\. Run "npm install webgpu"/),
  ]);
});

test("webpack's minifier loses no argument of a hardened call", async () => {
  const code = `function count(list) { return list.length; }
    globalThis.main = (given) => { const first = given.first; return count([first]); };
    console.log(globalThis.main(process));`;
  folder.write('inlined.js', withCallsKept(code));
  expect((await run(await webpacked('inlined.js', 'node'))).stdout).toBe('1\n');
});

test('the built code is ASCII', () => {
  const files = readdirSync(join(root, 'dist'), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.js'),
  );
  expect(files.length).toBeGreaterThan(5);
  expect(files.filter((name) => readFileSync(join(root, 'dist', name)).some((byte) => byte > 127))).toEqual([]);
});

let browser;
afterAll(() => browser?.close());

test('a page with no charset runs a classic bundle, and the standalone file', async () => {
  const use = `solve(${PROBLEM}).then((solution) => [solution.at(1), new Blob([...solutionNpy(solution)]).size > 0])`;
  const contents = `import { solve } from 'volterra-gpu'; import { solutionNpy } from 'volterra-gpu/formats'; window.classic = ${use};`;
  await build({
    stdin: { contents, resolveDir: root },
    outfile: folder.at('page/classic.js'),
    bundle: true,
    logLevel: 'error',
  });
  copyFileSync(join(root, 'dist/volterra-gpu.js'), folder.at('page/volterra-gpu.js'));
  folder.write(
    'page/index.html',
    `<link rel="icon" href="data:,"><script src="classic.js"></script>
    <script type="module">import { solve, solutionNpy } from './volterra-gpu.js'; window.standalone = ${use};</script>`,
  );
  const server = await serve(folder.at('page'), { isolated: false });
  browser = await launch({ gpu: false });
  const page = await browser.newPage();
  await page.goto(server.url);
  const results = await page.evaluate(() => Promise.all([document.characterSet, window.classic, window.standalone]));
  server.close();
  expect(results).toEqual(['windows-1252', [DECAY, true], [DECAY, true]]);
  expect(server.strays).toEqual([]);
});
