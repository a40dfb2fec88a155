import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vite';

const at = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** KaTeX lists each font in three formats, and every browser that runs the demo reads the first. */
const woff2Only: Plugin = {
  name: 'woff2-only',
  enforce: 'pre',
  transform: (code, id) =>
    id.endsWith('katex.min.css') ? code.replace(/,url\([^)]+\) format\("(woff|truetype)"\)/g, '') : undefined,
};

export default defineConfig({
  root: at('.'),
  base: './',
  plugins: [woff2Only],
  resolve: {
    alias: [
      { find: /^volterra-gpu$/, replacement: at('../host/browser.ts') },
      { find: /^volterra-gpu\/formats$/, replacement: at('../host/formats.ts') },
    ],
  },
  // The scan for dependencies does not follow workers, and finding one late reloads the page.
  optimizeDeps: { entries: ['index.html', 'worker/main.ts'] },
  worker: { format: 'es' },
  server: {
    host: '127.0.0.1',
    // Threads need shared memory, which only an isolated page has.
    headers: { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' },
  },
});
