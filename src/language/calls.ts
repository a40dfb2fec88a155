// The grammar of what starts with a name: a value, a call, or a function with no brackets.

import { checkJuxtaposed, varies } from './ambiguity.js';
import { builtin, isReserved, takesBareArgument } from './builtins.js';
import { calledDerivative, calledIntegral, startsIntegral } from './calculus.js';
import { CONSTANTS } from './names.js';
import type { Parser } from './parser.js';
import { type Syntax, failAt, spanning, textOf } from './syntax.js';
import { type Token, closerOf, isMark } from './tokens.js';

export function readNamed(parser: Parser, token: Token): Syntax {
  const name = token.value;
  const known = builtin(name);
  if (parser.isValue(name)) {
    if (isReserved(name) && isMark(parser.next, '(')) {
      const other = name === name.toUpperCase() ? known : name.toUpperCase();
      failAt(`"${name}(" is ambiguous. Write ${name}*(…) for the product, or ${other}(…) for the function.`, token);
    }
    return parser.node({ kind: 'name', name }, [], token);
  }
  const calculus = startsIntegral(parser, token) ? calledIntegral(parser, token) : calledDerivative(parser, token);
  if (calculus) return calculus;
  let primes = 0;
  while (parser.take("'")) primes++;
  const isBare = takesBareArgument(name) && !parser.isDeclared(name);
  let exponent =
    name === 'e' || (name === 'E' && parser.notation.hasCapitalE) ? undefined : exponentOfName(parser, isBare);
  // y^{(3)} is a third derivative.
  const order = exponent && !known ? /^\{?\(([1-9])\)\}?$/.exec(textOf(exponent.span).normalize('NFKC')) : null;
  if (order) [primes, exponent] = [primes + Number(order[1]), undefined];
  let args: Syntax[] = [];
  if (isMark(parser.next, parser.notation.mathematica && !known ? '[' : '([{')) args = parser.bracketed(true);
  else if (isBare && (parser.factorFollows() || parser.next.kind === 'number')) args = [bareArgument(parser, token)];
  else if (exponent) parser.unexpected();
  else if (primes === 0) return parser.node({ kind: 'name', name }, [], token);
  const call = parser.node({ kind: 'call', name, primes }, args, token);
  return exponent ? parser.node({ kind: 'power' }, [call, exponent], token) : call;
}

/** The exponent between a function's name and its argument, as in sin^2(x), y²(s) and u^{p}(s). */
function exponentOfName(parser: Parser, isBare: boolean): Syntax | undefined {
  const start = parser.next;
  if (!isMark(start, '^')) return;
  const first = parser.at + 1 + Number(isMark(parser.peek(1), '-'));
  const last = isMark(parser.tokens[first], '({') ? closerOf(parser.tokens, first) : first;
  const isSymbol = last > first || parser.tokens[first].kind === 'number' || parser.isValue(parser.tokens[first].value);
  if (!isSymbol || !(isBare || isMark(parser.tokens[last + 1], parser.notation.latex ? '([' : '([{'))) return;
  if (parser.tokens.slice(parser.at + 1, first + 2).some((token, i) => isMark(token, '-') && parser.at + 1 + i <= last))
    failAt('A negative power of a function is ambiguous. Write 1/f(x), or asin, acos or atan for an inverse.', start);
  parser.advance();
  return parser.symbol(false);
}

/** The 2ωt of `sin 2ωt`: constant factors, then those that vary and touch each other. */
function bareArgument(parser: Parser, name: Token): Syntax {
  const first = parser.next;
  const factors = [parser.signed()];
  const refuse = (): never =>
    failAt(
      `It is ambiguous how far the argument of ${name.value} reaches. Put it in brackets.`,
      spanning(name, parser.next),
    );
  while (parser.factorFollows()) {
    const { next } = parser;
    const hasVaried = factors.some((factor) => varies(factor, parser.parameters));
    const isCall = next.kind === 'name' && !parser.isValue(next.value) && isMark(parser.peek(1), "(['");
    const isExponential = CONSTANTS.get(next.value) === Math.E && isMark(parser.peek(1), '^');
    if (next.kind === 'integral' || (next.kind === 'name' && builtin(next.value) && !parser.isValue(next.value))) break;
    if (hasVaried && (isExponential || (isCall && (next.isSpaced || !parser.notation.latex)))) break;
    const isTouching = next.kind === 'name' && next.start === parser.peek(-1)?.end;
    if (isCall || next.isSpaced || (hasVaried && !isTouching)) refuse();
    const factor = parser.signed();
    checkJuxtaposed(factors[factors.length - 1], factor, parser);
    factors.push(factor);
  }
  if (
    isMark(parser.next, '/') ||
    (isMark(parser.next, '*') && !factors.some((factor) => varies(factor, parser.parameters)))
  )
    refuse();
  return factors.length === 1 ? factors[0] : parser.node({ kind: 'product' }, factors, first);
}
