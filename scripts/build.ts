// Builds dist/: the entry points with their shared and lazily loaded chunks, and the type declarations.

import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';

const rawText: Plugin = {
  name: 'raw-text',
  setup(plugin): void {
    plugin.onLoad({ filter: /./ }, ({ path, suffix }) =>
      suffix === '?raw' ? { contents: readFileSync(path, 'utf8'), loader: 'text' } : undefined,
    );
  },
};

const { metafile } = await build({
  entryPoints: {
    node: 'host/node.ts',
    formats: 'host/formats.ts',
    browser: 'host/browser.ts',
    cli: 'host/cli/main.ts',
  },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  charset: 'utf8',
  packages: 'external',
  plugins: [rawText],
  metafile: true,
  logLevel: 'warning',
}).catch(() => process.exit(1));

const current = new Set(Object.keys(metafile.outputs).map((path) => resolve(path)));
for (const name of readdirSync('dist/chunks')) {
  const path = join('dist/chunks', name);
  if (!current.has(resolve(path))) rmSync(path);
}

copyFileSync('host/formats/figure/glyphs.LICENSE', 'dist/glyphs.LICENSE');
rmSync('dist/types', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'scripts/tsconfig.types.json'], {
  stdio: 'inherit',
});
