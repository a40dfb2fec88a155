import { defineConfig } from 'vitest/config';
import { swiftShaderRunsHere } from './host/gpu/swiftshader.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Drivers read the process's own environment, which a worker thread cannot set.
    pool: 'forks',
    // The same adapter on every machine that can run it; elsewhere the machine's GPU.
    env: { VOLTERRA_ADAPTER: process.env.VOLTERRA_ADAPTER ?? (swiftShaderRunsHere ? 'swiftshader' : 'system') },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
