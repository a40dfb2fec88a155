// Splits typed or pasted text into tokens, each with its place in the text.

import { EquationError, InputError, type Span } from '../errors.js';
import { nameAt } from './names.js';

const MAX_LENGTH = 20_000;

export interface Token extends Span {
  /** A `superscript` is a whole exponent, such as `⁻¹`. */
  readonly kind: 'number' | 'superscript' | 'name' | 'mark' | 'end';
  /** In its plain form: `-` for `−`. */
  readonly value: string;
}

const PASTED: Readonly<Record<string, string>> = {
  '-': '−–—‐‑‒﹣－',
  '+': '＋',
  '*': '·×⋅∙•∗\u2062',
  '/': '÷∕⁄',
  '=': '＝',
  ',': '，',
  '(': '（',
  ')': '）',
  '|': '∣',
  "'": '′’ʹ´',
};
const PLAIN_MARKS = new Map(
  Object.entries(PASTED).flatMap(([plain, forms]) => [...forms].map((form) => [form, plain])),
);
const MARKS = "+-*/^=,()[]{}|'√";
const SYMBOL_NAMES = new Map([
  ['∫', 'int'],
  ['∞', 'inf'],
]);

const SPACE = /[\s\u200b-\u200f\u2060\u2061\u00ad]+/y;
/** What ends the sentence in which a paper shows its equation. */
const FULL_STOP = /[.,;]\s*$/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+−–]?\d+)?/y;
const SUPERSCRIPT = /[⁺⁻]?[⁰¹²³⁴-⁹]+/y;
const FRACTION = /[¼-¾⅐-⅞]/y;

const HINTS = new Map([
  ['\\', ' LaTeX is not read: write int(f, s, 0, t) for an integral and a/b for a fraction.'],
  [';', ' Separate arguments with commas, and give a system as a list of equations.'],
  ['₀', ' Write an integral as int(integrand, variable, from, to).'],
  ['!', ' Write gamma(n + 1) for n!.'],
  ['.', ' Write * for a product.'],
  ['<', ' For a step, use sign, min or max.'],
  ['>', ' For a step, use sign, min or max.'],
]);

export function tokenise(text: string): Token[] {
  if (text.length > MAX_LENGTH)
    throw new InputError('limit', `The text has ${text.length} characters; the limit is ${MAX_LENGTH}.`);
  const tokens: Token[] = [];
  let at = 0;
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(text)?.[0];
  };
  const push = (kind: Token['kind'], value: string, length: number): void => {
    tokens.push({ kind, value, text, start: at, end: (at += length) });
  };
  while (at < text.length) {
    const character = String.fromCodePoint(text.codePointAt(at) ?? 0);
    const mark = PLAIN_MARKS.get(character) ?? character;
    let found: string | undefined;
    if (text.startsWith('**', at)) push('mark', '^', 2);
    else if (match(FULL_STOP)) at = text.length;
    else if (MARKS.includes(mark)) push('mark', mark, 1);
    else if ((found = match(SPACE))) at += found.length;
    else if ((found = match(NUMBER))) push('number', found.replace(/[−–]/, '-'), found.length);
    else if ((found = nameAt(text, at))) push('name', found.normalize('NFKC'), found.length);
    else if ((found = SYMBOL_NAMES.get(character))) push('name', found, 1);
    else if ((found = match(SUPERSCRIPT))) push('superscript', found.normalize('NFKC').replace('−', '-'), found.length);
    else if ((found = match(FRACTION))) {
      const [top, bottom] = found.normalize('NFKC').split('⁄').map(Number);
      push('number', String(top / bottom), 1);
    } else {
      const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
      const shown = /\p{C}/u.test(character) ? `The character U+${code}` : `"${character}"`;
      const span = { text, start: at, end: at + character.length };
      throw new EquationError('syntax', `${shown} has no meaning in an equation.${HINTS.get(character) ?? ''}`, span);
    }
  }
  push('end', '', 0);
  return tokens;
}
