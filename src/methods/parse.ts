// The method syntax: name, or name(key=value, …), where a value is a number, a fraction, a word or a list of numbers.

import { block } from './block.js';
import { collocation } from './collocation.js';
import { euler } from './euler.js';
import { fitted } from './fitted.js';
import type { MarchingMethod, Method, SeriesMethod } from './method.js';
import { multistep } from './multistep.js';
import { invalidMethod, offer, shorten } from './parameters.js';
import { simpson } from './simpson.js';
import { taylor } from './taylor.js';
import { trapezoid } from './trapezoid.js';
import { twostep } from './twostep.js';

type Resolved = MarchingMethod | SeriesMethod;
type Value = number | boolean | string | number[];

/** Each checks its own parameters. */
const METHODS = new Map<string, (options: object) => Resolved>(
  Object.entries({ collocation, multistep, twostep, fitted, taylor }),
);
const PLAIN_METHODS = new Map<string, () => Resolved>(Object.entries({ block, simpson, trapezoid, euler }));

const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const WORD = String.raw`[a-z][\w-]*`;
const TOKEN = new RegExp(String.raw`${NUMBER}|${WORD}|"${WORD}"|'${WORD}'|\S`, 'gu');

class Reader {
  private readonly tokens: string[];
  private at = 0;

  constructor(private readonly text: string) {
    this.tokens = text.toLowerCase().replace(/[−–]/g, '-').match(TOKEN) ?? [];
  }

  private fail(wanted: string): never {
    const found = this.at < this.tokens.length ? `"${shorten(this.tokens[this.at])}"` : 'the end';
    throw invalidMethod(
      `Cannot read the method "${shorten(this.text)}": expected ${wanted} but found ${found}. ` +
        'Write it like multistep(m=2,r=3,nodes=[0.7,1]).',
    );
  }

  private take(token: string): boolean {
    const found = this.tokens[this.at] === token;
    if (found) this.at++;
    return found;
  }

  private sees(pattern: RegExp): boolean {
    return pattern.test(this.tokens[this.at] ?? '');
  }

  private word(wanted: string): string {
    return this.sees(/^["']?[a-z]/) ? this.tokens[this.at++].replace(/["']/g, '') : this.fail(wanted);
  }

  private signed(): number {
    const negative = this.take('-');
    if (!negative) this.take('+');
    const size = this.sees(/^\.?\d/) ? Number(this.tokens[this.at++]) : this.fail('a number');
    return negative ? -size : size;
  }

  private fraction(): number {
    const top = this.signed();
    return this.take('/') ? top / this.signed() : top;
  }

  /** Items with commas between them, up to `closer`. */
  private items<T>(closer: string, item: () => T): T[] {
    const items: T[] = [];
    while (!this.take(closer)) {
      items.push(item());
      if (this.take(closer)) break;
      if (!this.take(',')) this.fail(`"," or "${closer}"`);
    }
    return items;
  }

  private value(): Value {
    if (this.take('[')) return this.items(']', () => this.fraction());
    if (!this.sees(/^["']?[a-z]/)) return this.fraction();
    const word = this.word('a value');
    return word === 'true' || word === 'false' ? word === 'true' : word;
  }

  private parameter(): [string, Value] {
    const key = this.word('the name of a parameter');
    if (!this.take('=')) this.fail(`"=" after ${shorten(key)}`);
    return [key, this.value()];
  }

  call(): { name: string; parameters: [string, Value][] } {
    const name = this.word('the name of a method');
    const parameters = this.take('(') ? this.items(')', () => this.parameter()) : [];
    if (this.at < this.tokens.length) this.fail('the end');
    return { name, parameters };
  }
}

function parseMethod(text: string): Resolved {
  const { name, parameters } = new Reader(text).call();
  const make = METHODS.get(name) ?? PLAIN_METHODS.get(name);
  if (!make) {
    const names = [...METHODS.keys(), ...PLAIN_METHODS.keys()];
    throw invalidMethod(`There is no method called ${shorten(name)}. ${offer(name, names)}`);
  }
  const keys = new Set<string>();
  for (const [key] of parameters) {
    if (keys.has(key)) throw invalidMethod(`In ${name}, ${shorten(key)} is given twice. Keep one.`);
    keys.add(key);
  }
  if (PLAIN_METHODS.has(name) && keys.size > 0) throw invalidMethod(`${name} takes no parameters. Write just ${name}.`);
  return make(Object.fromEntries(parameters));
}

/** The method that a typed call or its text stands for. */
export function resolveMethod(method: Method | string): Resolved {
  if (typeof method === 'string') return parseMethod(method);
  if (typeof method !== 'object' || typeof method?.name !== 'string')
    throw invalidMethod('A method is text, such as "collocation(m=4)", or a call, such as collocation({ m: 4 }).');
  // A copy made through JSON or a message to a worker keeps only the name.
  return 'rule' in method && typeof method.rule === 'function' ? (method as MarchingMethod) : parseMethod(method.name);
}
