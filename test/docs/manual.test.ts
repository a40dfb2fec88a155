// Runs the examples of the README and the manual as a user would, and follows their links.

import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { command, root, scratch, start } from '../cli/harness.js';

const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const textOf = (page) => readFileSync(join(root, page), 'utf8');
const blocks = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);

const folder = scratch();
beforeAll(() => {
  mkdirSync(folder.at('node_modules'));
  symlinkSync(root, folder.at('node_modules/volterra-gpu'), 'junction');
  symlinkSync(join(root, 'dist'), folder.at('dist'), 'junction');
  cpSync(join(root, 'examples'), folder.at('examples'), { recursive: true });
});

async function run(program, ...args) {
  const { status, stdout, stderr } = await start(program, args, { cwd: folder.path }).result;
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

describe.each(pages)('%s', (page) => {
  blocks(page, 'ts').forEach((code, i) =>
    test(`program ${i + 1} runs, and prints the numbers that its comments give`, async () => {
      const file = folder.write(`${page.replace(/\W/g, '-')}-${i}.mjs`, transformSync(code, { loader: 'ts' }).code);
      const printed = await run(process.execPath, file);
      for (const [, digits] of code.matchAll(/console\.log.*\/\/ (-?\d+\.\d+)…/g)) expect(printed).toContain(digits);
    }),
  );

  const commands = blocks(page, 'sh').flatMap((code) =>
    code
      .replaceAll('\\\n', '')
      .split('\n')
      .filter((line) => /^(npx )?volterra /.test(line)),
  );
  commands.forEach((line) =>
    test(line, async () => {
      const printed = await run('sh', '-c', line.replace(/^(npx )?volterra/, `"${process.execPath}" "${command}"`));
      expect(printed).not.toBe('');
    }),
  );

  test('its links lead somewhere', () => {
    const slugs = (name) =>
      [...textOf(name).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const prose = textOf(page).replace(/^```[^]*?^```|`[^`]*`/gm, '');
    const broken = [...prose.matchAll(/\]\((?!http)([^)]+)\)|src="([^"]+)"/g)]
      .map((match) => match[1] ?? match[2])
      .filter((link) => {
        const [path, heading] = link.split('#');
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(root, target)) || (heading && !slugs(target).includes(heading));
      });
    expect(broken).toEqual([]);
  });
});

test('npm start solves a problem and writes its picture', async () => {
  const printed = await run('sh', '-c', JSON.parse(textOf('package.json')).scripts.start);
  expect(printed).toMatch(/u\(2, 2\) = 3\.14159265/);
  expect(folder.read('sine-gordon.png').subarray(1, 4).toString()).toBe('PNG');
});
