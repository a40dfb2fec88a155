#!/usr/bin/env node
import { readFileSync, existsSync } from 'node:fs';
import { Command } from 'commander';
import { InputError, VolterraError } from '../../src/errors.js';
import { solve } from '../node.js';

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
const numbers = (text: string): number[] => text.split(',').map(Number);
const program = new Command('volterra');
const command = program.command('solve <problem>').option('--json').option('--at <point>', '', collect);
command.option('--method <method>', '', collect).option('--steps <n>', '', numbers).option('--tol <tol>', '', Number);
command.option('--threads <n>', '', Number);
for (const name of ['domain', 'history', 'initial', 'exact', 'backend', 'precision', 'sum']) {
  command.option(`--${name} <value>`);
}
command.action(async (source: string, { at = [], domain, history, initial, exact, json: _, ...options }) => {
  const ranges = domain?.split(',').map((part: string) => [part.split('=')[0], part.split('=')[1].split('..')]);
  const problem = existsSync(source)
    ? JSON.parse(readFileSync(source, 'utf8'))
    : { equation: source, domain: Object.fromEntries(ranges ?? []), history, initial, exact };
  const solution = await solve(problem, options);
  const values = at.map(numbers).map((point: number[]) => ({ at: point, value: solution.at(...point) }));
  console.log(JSON.stringify({ values, ...solution.report }));
});
await program.parseAsync().catch((error: unknown) => {
  console.error(error instanceof VolterraError ? error.message : error);
  process.exitCode = error instanceof InputError ? 2 : 1;
});
