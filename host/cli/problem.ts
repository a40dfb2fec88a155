// The problem that a command works on: a file or typed equations, completed and overridden by flags.

import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import type { PerUnknown, Problem } from '../../src/equation/problem.js';
import { InputError } from '../../src/errors.js';
import type { SolveOptions } from '../../src/solve/types.js';
import { DECIMAL_MARKS } from '../formats/data/numerals.js';
import { type DataSource, fileSource, INTERPOLATIONS } from '../formats/problem/data-source.js';
import { type ProblemFile, readProblemFile, withData } from '../formats/problem/file.js';
import { isTable } from '../formats/problem/keys.js';
import { readChoice, splitOutside } from '../formats/settings.js';
import { collect, splitRange } from './options.js';

export type ProblemFlags = Readonly<
  Partial<Record<'domain' | 'set' | 'history' | 'initial' | 'exact' | 'data' | 'interpolation' | 'decimal', string[]>>
>;

export interface Job {
  readonly problem: Problem;
  /** The file's `solver`. */
  readonly defaults: SolveOptions;
  /** The files that were read. */
  readonly inputs: readonly string[];
}

export function addProblemOptions(command: Command): Command {
  return command
    .argument('<FILE|EQUATION...>', 'a problem file (JSON or TOML), or the equation in quotes; several for a system')
    .option('--domain <RANGES>', 'such as x=0..3,t=0..2*pi', collect)
    .option('--set <NAME=VALUE>', 'give a parameter its value', collect)
    .option('--history <EXPR>', 'the solution before the start', collect)
    .option('--initial <VALUE>', 'the start value of an integro-differential equation', collect)
    .option('--exact <EXPR>', 'a known solution, to report the error', collect)
    .option('--data <NAME=FILE>', 'a sampled function, from CSV or .npy', collect)
    .option('--interpolation <[NAME=]KIND>', 'of the data: constant, linear (default) or cubic', collect)
    .option('--decimal <[NAME=]MARK>', 'point or comma, where a CSV file leaves it in doubt', collect);
}

const invalid = (message: string): InputError => new InputError('invalid-option', message);
const listed = (texts: readonly string[]): string[] => texts.flatMap((text) => splitOutside(text, /[,;]/y));

function assignments(flag: string, texts: readonly string[], example: string): Map<string, string> {
  const values = new Map<string, string>();
  for (const text of texts) {
    const [, name, value] = /^\s*([^=\s]+)\s*=\s*(.+)$/s.exec(text) ?? [];
    if (!name)
      throw invalid(
        `${flag} needs the form ${example}, but got "${text}".${/^\d/.test(text) ? ' Decimals take a point.' : ''}`,
      );
    if (values.has(name)) throw invalid(`${flag} gives ${name} twice.`);
    values.set(name, value);
  }
  return values;
}

/** A flag's entries replace those of the same name in the file, and the others stay. */
function merged<Value>(base: unknown, changes: Iterable<readonly [string, Value]>): Record<string, Value> {
  return { ...(isTable(base) ? (base as Record<string, Value>) : {}), ...Object.fromEntries(changes) };
}

function perUnknown(flag: string, texts: readonly string[], base: unknown): PerUnknown {
  const parts = listed(texts);
  if (!parts.some((part) => part.includes('='))) return parts.length === 1 ? parts[0] : parts;
  // y(t)=… and y(0)=… name the unknown y.
  const named = parts.map((part) => part.replace(/^([^=(]+)\([^=]*\)\s*=/, '$1='));
  return merged(base, assignments(flag, named, 'NAME=VALUE'));
}

function readSource(args: readonly string[]): ProblemFile & { path?: string } {
  // Text with neither = nor a call is no equation, so it is reported as a missing file.
  const path = args.find(
    (arg) => existsSync(arg) || /\.(jsonc?|toml|txt)$/i.test(arg) || !/[=＝]|(int|∫)\s*\(/i.test(arg),
  );
  if (path === undefined) {
    const equations = args.flatMap((arg) => splitOutside(arg, /;/y)).filter((equation) => equation !== '');
    return { problem: { equation: equations.length === 1 ? equations[0] : equations }, data: new Map(), options: {} };
  }
  if (args.length === 1) return { ...readProblemFile(path), path };
  throw invalid(`Give one problem file, or each equation in quotes; got ${args.map((arg) => `"${arg}"`).join(', ')}.`);
}

function dataSources(fromFile: ProblemFile['data'], flags: ProblemFlags): Map<string, DataSource> {
  const sources = new Map(fromFile);
  for (const [name, path] of assignments('--data', flags.data ?? [], 'NAME=FILE')) {
    sources.set(name, { interpolation: sources.get(name)?.interpolation, ...fileSource(path) });
  }
  for (const [key, choices] of [
    ['interpolation', INTERPOLATIONS],
    ['decimal', DECIMAL_MARKS],
  ] as const) {
    const settings = listed(flags[key] ?? []).map((text) => text.split('=').map((part) => part.trim()));
    // A setting for one name outranks a setting for all.
    for (const setting of settings.sort((a, b) => a.length - b.length)) {
      const value = readChoice<string>(`--${key}`, setting.at(-1), choices);
      const chosen = [...sources].filter(([name]) => setting.length === 1 || name === setting[0]);
      if (chosen.length === 0) throw invalid(`--${key} ${setting.join('=')} applies to no data. Add --data NAME=FILE.`);
      for (const [name, source] of chosen) sources.set(name, { ...source, [key]: value });
    }
  }
  return sources;
}

export function readJob(args: readonly string[], flags: ProblemFlags): Job {
  const { problem: base, data, options, path } = readSource(args);
  const problem = { ...base };
  if (flags.domain) {
    const ranges = [...assignments('--domain', listed(flags.domain), 'x=0..3')];
    problem.domain = merged(
      base.domain,
      ranges.map(([name, range]) => [name, splitRange('--domain', range)]),
    );
  }
  if (!problem.domain && !path)
    throw invalid('The equation needs a domain, such as --domain t=0..1 or --domain x=0..1,t=0..2.');
  if (flags.set) problem.parameters = merged(base.parameters, assignments('--set', listed(flags.set), 'a=1.5'));
  for (const key of ['history', 'initial', 'exact'] as const) {
    if (flags[key]) problem[key] = perUnknown(`--${key}`, flags[key], base[key]);
  }
  const sources = dataSources(data, flags);
  return {
    problem: withData(problem, sources),
    defaults: options,
    inputs: [...(path ? [path] : []), ...[...sources.values()].flatMap(({ files }) => files)],
  };
}
