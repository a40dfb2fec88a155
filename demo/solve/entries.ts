// What the form holds, all of it text, and the problem that it states. The library checks the rest.

import type { Problem, SolveOptions } from 'volterra-gpu';
import { readNumber } from '../page/link.js';
import { rounded } from '../page/numbers.js';
import { type Slider, slider } from '../page/sliders.js';
import { type Example, isLarge } from './examples.js';

const BLANK = {
  equation: '',
  domain: '',
  parameters: '',
  exact: '',
  history: '',
  initial: '',
  method: '',
  tol: '',
  steps: '',
  backend: 'auto',
  precision: 'double',
};

export type Entries = typeof BLANK;
export type Key = keyof Entries;
export const KEYS = Object.keys(BLANK) as Key[];

export interface Task {
  readonly problem: Problem;
  readonly options: SolveOptions;
}

export class EntryError extends Error {
  constructor(
    readonly key: Key,
    message: string,
  ) {
    super(message);
  }
}

export function partsOf(text: string, separator: string | RegExp): string[] {
  return text
    .split(separator)
    .map((part) => part.trim())
    .filter(Boolean);
}

/** Splits `a = 1, b = max(1, 2)` into names and values. */
export function assignments(text: string): [name: string, value: string][] {
  return partsOf(text, /[,;](?=[^,;=()]*(?:=|$))/).map((part) => {
    const [name, ...value] = part.split('=');
    return [name.trim(), value.join('=').trim()];
  });
}

export const assignmentText = (pairs: readonly (readonly [string, string | number])[]): string =>
  pairs.map(([name, value]) => `${name} = ${value}`).join(', ');

export function entriesOf({ entries, sliders }: Example): Entries {
  return { ...BLANK, parameters: assignmentText(sliders.map(({ name, value }) => [name, value])), ...entries };
}

function named(entries: Entries, key: Key, form: string): [string, string][] {
  const pairs = assignments(entries[key]);
  if (pairs.some((pair) => pair.includes(''))) throw new EntryError(key, `Write the ${key} as ${form}.`);
  if (new Map(pairs).size < pairs.length) throw new EntryError(key, `A name appears twice in the ${key}.`);
  return pairs;
}

function domainOf(entries: Entries): Problem['domain'] {
  const form = 'x = 0..1, t = 0..2*pi';
  const ranges = named(entries, 'domain', form).map(([name, range]) => [name, partsOf(range, '..')] as const);
  if (ranges.length === 0 || ranges.some(([, ends]) => ends.length !== 2))
    throw new EntryError('domain', `Write the domain as ${form}.`);
  return Object.fromEntries(ranges);
}

function numbersOf(entries: Entries, key: Key, most: number, advice: string): number[] | undefined {
  const numbers = partsOf(entries[key], /[,;×]/).map(readNumber);
  if (numbers.length > most || !numbers.every(Number.isFinite)) throw new EntryError(key, advice);
  return numbers.length > 0 ? numbers : undefined;
}

const oneOrList = (parts: string[]): string | string[] | undefined => (parts.length > 1 ? parts : parts[0]);

export function taskOf(entries: Entries): Task {
  const equation = oneOrList(partsOf(entries.equation, '\n'));
  if (!equation) throw new EntryError('equation', 'Type an equation, such as y(t) = 1 - int(y(s), s, 0, t).');
  const [exact, history, initial, method] = (['exact', 'history', 'initial', 'method'] as const).map((key) =>
    oneOrList(partsOf(entries[key], ';')),
  );
  const parameters = Object.fromEntries(named(entries, 'parameters', 'a = 1, b = 2'));
  return {
    problem: { equation, domain: domainOf(entries), parameters, exact, history, initial },
    options: {
      method,
      tol: numbersOf(entries, 'tol', 1, 'Write the tolerance as one number, such as 1e-8.')?.[0],
      steps: numbersOf(entries, 'steps', 2, 'Write the steps as 64, or as 64, 32 for two variables.'),
      backend: entries.backend as SolveOptions['backend'],
      precision: entries.precision as SolveOptions['precision'],
    },
  };
}

const covers = ({ min, max }: Slider, value: number): boolean => value >= min && value <= max;

/** One for each parameter that is a plain number: the example's own, or else one from 0 to twice the value. */
export function slidersOf({ parameters }: Entries, example: Example): Slider[] {
  return assignments(parameters).flatMap(([name, text]) => {
    const value = readNumber(text);
    if (!Number.isFinite(2 * value)) return [];
    const own = example.sliders.find((each) => each.name === name && covers(each, value));
    if (own) return { ...own, value };
    const [min, max] = value === 0 ? [-1, 1] : [Math.min(0, 2 * value), Math.max(0, 2 * value)];
    return slider(name, value, min, max, rounded((max - min) / 200, 12));
  });
}

/** Nothing tells the cost of an equation from its text, so only a small example within its sliders is known. */
export function isKnownToBeSmall(entries: Entries, example: Example): boolean {
  const original = entriesOf(example);
  const free: readonly Key[] = ['parameters', 'backend', 'precision'];
  return (
    !isLarge(example) &&
    KEYS.every((key) => free.includes(key) || entries[key] === original[key]) &&
    assignments(entries.parameters).every(([name, text]) =>
      example.sliders.some((each) => each.name === name && covers(each, readNumber(text))),
    )
  );
}
