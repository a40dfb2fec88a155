// Builds dist/: the entry points with their shared and lazily loaded chunks, one file for pages that have no bundler,
// and the type declarations.

import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type BuildOptions, type Metafile, type Plugin, build } from 'esbuild';
import { inAscii, withCallsKept } from './harden.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const rawText: Plugin = {
  name: 'raw-text',
  setup(plugin): void {
    plugin.onLoad({ filter: /./ }, ({ path, suffix }) =>
      suffix === '?raw' ? { contents: readFileSync(path, 'utf8'), loader: 'text' } : undefined,
    );
  },
};

const COMMON = {
  bundle: true,
  format: 'esm',
  target: 'es2022',
  plugins: [rawText],
  metafile: true,
  write: false,
  logLevel: 'warning',
} satisfies BuildOptions;

/** The licence of each package of which code went into dist/. */
function notices(metafiles: readonly Metafile[]): string {
  const inputs = metafiles.flatMap((metafile) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const texts = [...folders].sort().map((folder) => {
    const { name, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    return `${name}\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : `${license} licence, ${author?.name ?? author}`}\n`;
  });
  return texts.join('\n\n');
}

rmSync('dist/types', { recursive: true, force: true });
const [modules, standalone] = await Promise.all([
  build({
    ...COMMON,
    entryPoints: {
      node: 'host/node.ts',
      formats: 'host/formats.ts',
      browser: 'host/browser.ts',
      cli: 'host/cli/main.ts',
    },
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
    platform: 'neutral',
    // jsonc-parser is no dependency but goes in, as Node cannot load its ES modules and bundlers cannot load its UMD.
    external: ['node:*', ...Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies })],
    mainFields: ['module', 'main'],
  }),
  build({
    ...COMMON,
    entryPoints: ['host/standalone.ts'],
    outfile: 'dist/volterra-gpu.js',
    platform: 'browser',
    minify: true,
    legalComments: 'none',
  }),
  promisify(execFile)(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'scripts/tsconfig.types.json']),
]).catch((error: { stdout?: string }) => {
  // esbuild has printed its own errors.
  console.error(error.stdout ?? '');
  process.exit(1);
});

mkdirSync('dist/chunks', { recursive: true });
for (const { path, text } of modules.outputFiles)
  writeFileSync(path, inAscii(withCallsKept(text)), { mode: text.startsWith('#!') ? 0o755 : 0o644 });
for (const { path, text } of standalone.outputFiles) writeFileSync(path, inAscii(text));
for (const name of readdirSync('dist/chunks'))
  if (!modules.metafile.outputs[`dist/chunks/${name}`]) rmSync(join('dist/chunks', name));

writeFileSync('dist/bundled.LICENSE', notices([modules.metafile, standalone.metafile]));
copyFileSync('host/formats/figure/glyphs.LICENSE', 'dist/glyphs.LICENSE');
