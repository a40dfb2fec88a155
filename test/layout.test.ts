// The folders of src form a pipeline: imports point only back along it.

import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { root } from './cli/harness.js';

const source = join(root, 'src');
const imports = readdirSync(source, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...readFileSync(join(source, file), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g)].map(([, path]) => ({
      file,
      target: relative(source, join(source, dirname(file), path)),
    })),
  );

/** What remains of a graph once every node that leads into no circle is gone. */
function circles(edges: string[][]): string[][] {
  const left = edges.filter(
    ([from, to]) => edges.some(([next]) => next === to) && edges.some(([, end]) => end === from),
  );
  return left.length === edges.length ? left : circles(left);
}

test('a circle is found', () => {
  const ring = ['ab', 'bc', 'ca'].map((edge) => [...edge]);
  expect(circles([['x', 'a'], ...ring, ['c', 'y']])).toEqual(ring);
});

test.each([
  ['folders', dirname],
  ['top folders', (path: string) => dirname(path).split(/[\\/]/)[0]],
])('no %s import each other in a circle, types included', (_, folderOf) => {
  const edges = new Set(imports.map(({ file, target }) => `${folderOf(file)} ${folderOf(target)}`));
  expect(edges.size).toBeGreaterThan(20);
  expect(circles([...edges].map((edge) => edge.split(' ')).filter(([from, to]) => from !== to))).toEqual([]);
});

test('src imports nothing from outside it', () => {
  expect(imports.filter(({ target }) => target.startsWith('..'))).toEqual([]);
});
