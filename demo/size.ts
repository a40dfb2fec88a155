// Prints what the built package adds to a web page: every export of its browser entry, with dependencies.

import { gzipSync } from 'node:zlib';
import { build, type Rolldown } from 'vite';

async function chunksOf(input: string): Promise<Rolldown.OutputChunk[]> {
  const { output } = (await build({
    configFile: false,
    logLevel: 'error',
    build: { write: false, rolldownOptions: { input, preserveEntrySignatures: 'strict' } },
  })) as Rolldown.RolldownOutput;
  return output.filter((file) => file.type === 'chunk');
}

function sizeOf(chunks: readonly Rolldown.OutputChunk[]): Record<string, number> {
  const total = (bytes: (code: string) => number): number =>
    Math.round(chunks.reduce((sum, { code }) => sum + bytes(code), 0) / 1000);
  return { 'minified, kB': total(Buffer.byteLength), 'gzipped, kB': total((code) => gzipSync(code).length) };
}

const chunks = await chunksOf('dist/browser.js');
const eager = new Set(chunks.filter(({ isEntry }) => isEntry));
for (const { imports } of eager) for (const chunk of chunks) if (imports.includes(chunk.fileName)) eager.add(chunk);

console.table({
  'volterra-gpu': sizeOf([...eager]),
  'its GPU code, loaded on demand': sizeOf(chunks.filter((chunk) => !eager.has(chunk))),
  'volterra-gpu/formats': sizeOf(await chunksOf('dist/formats.js')),
});
