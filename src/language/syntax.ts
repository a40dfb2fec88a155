// The parser: text to a syntax tree with positions. Where a reader could take the text two ways, it asks.

import { EquationError, type Span } from '../errors.js';
import { CONSTANTS, builtin, lookUp } from './names.js';
import { type Token, tokenise } from './tokens.js';

const MAX_NESTING = 100;

type Form =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly primes: number }
  /** args: integrand, from, to. */
  | { readonly kind: 'integral'; readonly variable: string }
  /** A `divisor` is a factor of a product; a `group` is a pair of brackets. */
  | { readonly kind: 'sum' | 'negation' | 'product' | 'divisor' | 'power' | 'group' | 'equation' };

export type Syntax = Form & { readonly args: readonly Syntax[]; readonly span: Span };

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);
export const INTEGRAL_FORM = 'Write an integral as int(integrand, variable, from, to).';

const isMark = (token: Token, marks: string): boolean => token.kind === 'mark' && marks.includes(token.value);
const isIntegralSign = (token: Token): boolean => token.kind === 'name' && token.value.toLowerCase() === 'int';
export const textOf = ({ text, start, end }: Span): string => text.slice(start, end);

function fail(reason: string, { text, start, end }: Span): never {
  throw new EquationError('syntax', reason, { text, start, end });
}

class Parser {
  private readonly tokens: Token[];
  /** Names that stand for numbers, so that a bracket after one multiplies. */
  private readonly values: string[];
  private at = 0;
  private nesting = 0;
  private insideBars = false;

  constructor(text: string, values: readonly string[]) {
    this.tokens = tokenise(text);
    this.values = [...values];
  }

  expression(): Syntax {
    const tree = this.sum();
    if (this.next.kind !== 'end') this.unexpected();
    return tree;
  }

  equation(): Syntax {
    const first = this.next;
    const left = this.sum();
    if (this.next.kind === 'end') fail('An equation needs "=" between its two sides.', this.next);
    if (!this.take('=')) this.unexpected();
    return this.node({ kind: 'equation' }, [left, this.expression()], first);
  }

  private get next(): Token {
    return this.tokens[this.at];
  }

  private take(marks: string): boolean {
    const found = isMark(this.next, marks);
    if (found) this.at++;
    return found;
  }

  private node(form: Form, args: Syntax[], { text, start }: Span): Syntax {
    return { ...form, args, span: { text, start, end: this.tokens[this.at - 1].end } };
  }

  private unexpected(): never {
    const { next } = this;
    if (next.kind === 'end') fail('The text ends where a number, a name or a bracket should follow.', next);
    if (isMark(next, ',') && this.tokens[this.at - 1]?.kind === 'number' && this.tokens[this.at + 1].kind === 'number')
      fail('Unexpected ",". Write decimals with a point, as in 0.5.', next);
    if (isMark(next, "'")) fail("A prime belongs between a function's name and its bracket, as in y'(t).", next);
    fail(`Unexpected "${textOf(next)}".`, next);
  }

  private sum(): Syntax {
    const first = this.next;
    const terms = [this.product()];
    for (let sign = this.next; this.take('+-'); sign = this.next)
      terms.push(sign.value === '-' ? this.node({ kind: 'negation' }, [this.product()], sign) : this.product());
    return terms.length === 1 ? terms[0] : this.node({ kind: 'sum' }, terms, first);
  }

  private product(): Syntax {
    const first = this.next;
    const factors = [this.signed()];
    for (;;) {
      const { next } = this;
      if (this.take('*')) factors.push(this.signed());
      else if (this.take('/')) factors.push(this.node({ kind: 'divisor' }, [this.signed()], next));
      else if (next.kind === 'number') fail(`An operator is missing before ${textOf(next)}.`, next);
      else if (this.factorFollows()) factors.push(this.juxtaposed(factors[factors.length - 1]));
      else return factors.length === 1 ? factors[0] : this.node({ kind: 'product' }, factors, first);
    }
  }

  private factorFollows(): boolean {
    return this.next.kind === 'name' || isMark(this.next, this.insideBars ? '([{√' : '([{√|');
  }

  private juxtaposed(previous: Syntax): Syntax {
    const isIntegral = isIntegralSign(this.next);
    const factor = this.signed();
    if (previous.kind !== 'divisor' || isIntegral) return factor;
    const [a, b] = [textOf(previous.args[0].span), textOf(factor.span)];
    const span = { ...previous.span, end: factor.span.end };
    return fail(`"${textOf(span)}" is ambiguous. Write /(${a}*${b}) to divide by both, or /${a}*${b}.`, span);
  }

  /** Every recursion of the parser passes through here. */
  private signed(): Syntax {
    const first = this.next;
    if (++this.nesting > MAX_NESTING)
      throw new EquationError('limit', `The text is nested deeper than the limit of ${MAX_NESTING} levels.`, first);
    let tree: Syntax;
    if (this.take('-')) tree = this.node({ kind: 'negation' }, [this.signed()], first);
    else if (this.take('+')) tree = this.signed();
    else tree = this.take('√') ? this.root(first) : this.power();
    this.nesting--;
    return tree;
  }

  private root(sign: Token): Syntax {
    const bracketed = isMark(this.next, '([{');
    const operand = this.signed();
    if (!bracketed && this.factorFollows() && this.next.start === operand.span.end)
      fail('It is ambiguous how far this root reaches. Write √(…).', sign);
    return this.node({ kind: 'call', name: 'sqrt', primes: 0 }, [operand], sign);
  }

  private power(): Syntax {
    const first = this.next;
    const base = this.primary();
    const { next } = this;
    if (next.kind === 'superscript') return this.node({ kind: 'power' }, [base, this.number()], first);
    if (!this.take('^')) return base;
    const exponent = this.signed();
    const last = this.tokens[this.at - 1];
    if (last.kind === 'number' && this.next.kind === 'name' && this.next.start === last.end) {
      const [a, b] = [textOf(exponent.span), textOf(this.next)];
      fail(`"^${a}${b}" is ambiguous. Write ^(${a}*${b}) or ^${a}*${b}.`, { ...next, end: this.next.end });
    }
    return this.node({ kind: 'power' }, [base, exponent], first);
  }

  private number(): Syntax {
    const token = this.tokens[this.at++];
    return this.node({ kind: 'number', value: Number(token.value) }, [], token);
  }

  private primary(): Syntax {
    const first = this.next;
    if (first.kind === 'number') return this.number();
    if (first.kind === 'name') return this.named();
    if (!isMark(first, '([{|')) this.unexpected();
    const args = this.bracketed(false);
    return this.node(first.value === '|' ? { kind: 'call', name: 'abs', primes: 0 } : { kind: 'group' }, args, first);
  }

  private bracketed(list: boolean): Syntax[] {
    const open = this.tokens[this.at++];
    const outside = this.insideBars;
    this.insideBars = open.value === '|';
    const args = [this.sum()];
    if (list) while (this.take(',')) args.push(this.sum());
    this.insideBars = outside;
    if (this.take(CLOSERS.get(open.value) ?? '|')) return args;
    if (this.next.kind === 'end' || isMark(this.next, '=')) fail(`This "${open.value}" is never closed.`, open);
    const before = this.tokens[this.tokens.indexOf(open) - 1];
    if (isMark(this.next, ',') && before?.kind === 'name' && this.isValue(before.value))
      fail(`"${before.value}" is a variable or a parameter, so it cannot be a function too.`, before);
    return this.unexpected();
  }

  private isValue(name: string): boolean {
    // e(…) may be an unknown or a slip for exp(…), so it is not taken as a product.
    return lookUp(name, this.values) !== undefined || (CONSTANTS.has(name) && name !== 'e');
  }

  private named(): Syntax {
    const token = this.tokens[this.at++];
    const name = token.value;
    if (this.isValue(name)) {
      if (builtin(name) && isMark(this.next, '(')) {
        const other = name === name.toUpperCase() ? builtin(name) : name.toUpperCase();
        fail(`"${name}(" is ambiguous. Write ${name}*(…) for the product, or ${other}(…) for the function.`, token);
      }
      return this.node({ kind: 'name', name }, [], token);
    }
    if (isIntegralSign(token)) return this.integral(token);
    let primes = 0;
    while (this.take("'")) primes++;
    const exponent = name === 'e' ? undefined : this.exponentBeforeBracket();
    if (!isMark(this.next, '([{')) {
      if (primes > 0) fail(`Write the derivative with its argument, as in ${name}'(t).`, token);
      return this.node({ kind: 'name', name }, [], token);
    }
    const call = this.node({ kind: 'call', name, primes }, this.bracketed(true), token);
    return exponent ? this.node({ kind: 'power' }, [call, exponent], token) : call;
  }

  /** The 2 of sin^2(x) or y²(s). */
  private exponentBeforeBracket(): Syntax | undefined {
    const start = this.next;
    let at = this.at;
    if (isMark(start, '^')) at += isMark(this.tokens[at + 1], '-') ? 2 : 1;
    const token = this.tokens[at];
    if (token.kind !== (at === this.at ? 'superscript' : 'number') || !isMark(this.tokens[at + 1], '([{')) return;
    if (at === this.at + 2 || token.value.startsWith('-'))
      fail('A negative power of a function is ambiguous. Write 1/f(x), or asin, acos or atan for an inverse.', start);
    this.at = at;
    return this.number();
  }

  /** The variable is named after the integrand, but is needed to read it. */
  private variableAhead(): string | undefined {
    for (let at = this.at, depth = 0; this.tokens[at].kind !== 'end'; at++) {
      const token = this.tokens[at];
      if (isMark(token, '([{')) depth++;
      else if (isMark(token, ')]}') && --depth === 0) break;
      else if (depth === 1 && isMark(token, ',')) return this.tokens[at + 1].value;
    }
    return undefined;
  }

  private integral(sign: Token): Syntax {
    if (!isMark(this.next, '([{')) fail(INTEGRAL_FORM, sign);
    this.values.push(this.variableAhead() ?? '');
    const args = this.bracketed(true);
    this.values.pop();
    if (args.length !== 4) fail(`${INTEGRAL_FORM} This one has ${args.length} of the 4 parts.`, sign);
    const [integrand, variable, from, to] = args;
    if (variable.kind !== 'name') fail(`The variable of integration must be a name. ${INTEGRAL_FORM}`, variable.span);
    return this.node({ kind: 'integral', variable: variable.name }, [integrand, from, to], sign);
  }
}

/** `values` names the variables and parameters. */
export function parseExpression(text: string, values: readonly string[]): Syntax {
  return new Parser(text, values).expression();
}

export function parseEquation(text: string, values: readonly string[]): Syntax {
  return new Parser(text, values).equation();
}
