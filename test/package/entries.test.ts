import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import * as browser from '../../host/browser.js';
import * as node from '../../host/node.js';
import { root } from '../cli/harness.js';

async function bundle(contents, options) {
  const stdin = { contents, resolveDir: root };
  const common = {
    stdin,
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    absWorkingDir: root,
    logLevel: 'silent',
  };
  return (await build({ ...common, ...options })).metafile!.inputs;
}

test('Node and browsers have the same exports, but for files', () => {
  expect(Object.keys(node).sort()).toEqual([...Object.keys(browser), 'readProblem'].sort());
});

test('a browser bundle needs nothing of Node', async () => {
  // On this platform esbuild fails at any import of Node's own modules.
  const inputs = await bundle("export * from 'volterra-gpu'; export * from 'volterra-gpu/formats';", {
    platform: 'browser',
  });
  expect(Object.keys(inputs)).toContain('dist/browser.js');
  expect(Object.keys(inputs).filter((path) => path.includes('node_modules/webgpu/'))).toEqual([]);
});

test.each(['dist/node.js', 'dist/browser.js', 'dist/cli.js'])(
  '%s starts without the GPU and picture libraries',
  async (entry) => {
    const inputs = await bundle(`import './${entry}';`, { platform: 'node', packages: 'external' });
    const loaded = new Set([entry]);
    for (const path of loaded)
      for (const { path: next, kind } of inputs[path]?.imports ?? []) if (kind === 'import-statement') loaded.add(next);
    expect(loaded.size).toBeGreaterThan(1);
    expect([...loaded].filter((path) => /^(typegpu|webgpu|fast-png)/.test(path))).toEqual([]);
  },
);

test('a bundle that only typesets takes no pictures or file readers', async () => {
  const stdin = { contents: "export { toTex } from 'volterra-gpu/formats';", resolveDir: root };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    write: false,
    format: 'esm',
    logLevel: 'silent',
  });
  expect(outputFiles[0].contents.length).toBeLessThan(60_000);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(root, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
