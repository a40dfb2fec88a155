// Runs the built command, as a user would. `npm test` builds it first.

import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const command = join(root, 'dist/cli.js');
export const example = (name) => join(root, `examples/problems/${name}.json`);

/** A folder that is removed after the file's tests. */
export function scratch() {
  const path = mkdtempSync(join(tmpdir(), 'volterra-'));
  afterAll(() => rmSync(path, { recursive: true, force: true }));
  return {
    path,
    at: (name) => join(path, name),
    read: (name) => readFileSync(join(path, name)),
    list: () => readdirSync(path),
    write(name, content) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), content);
      return join(path, name);
    },
  };
}

export function start(program, args, options = {}) {
  const child = spawn(program, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const result = new Promise<{ status: number | null } & typeof output>((resolve, reject) => {
    child.on('error', reject).on('close', (status) => resolve({ status, ...output }));
  });
  return { child, result };
}

export async function volterra(...args) {
  const result = await start(process.execPath, [command, ...args]).result;
  expect(result.stderr).not.toMatch(/^\s+at .*:\d+:\d+|Unexpected failure/m);
  return result;
}

export async function json(...args) {
  const { status, stdout, stderr } = await volterra(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
