// The names that the language defines, and how typed names match declared ones.

import type { FunctionName } from '../expression/expr.js';

type Builtin = Exclude<FunctionName, 'select' | 'digamma'> | 'sqrt';

const PLAIN: readonly Builtin[] = [
  ...(['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'exp', 'log'] as const),
  ...(['sqrt', 'abs', 'sign', 'min', 'max', 'erf', 'erfc', 'gamma'] as const),
];

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ...PLAIN.map((name) => [name, name] as const),
  ['ln', 'log'],
  ['sgn', 'sign'],
  ['arcsin', 'asin'],
  ['arccos', 'acos'],
  ['arctan', 'atan'],
]);

export function builtin(name: string): Builtin | undefined {
  return name === 'Γ' ? 'gamma' : BUILTINS.get(name.toLowerCase());
}

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ['pi', Math.PI],
  ['π', Math.PI],
  ['e', Math.E],
  ['inf', Infinity],
]);

/** The lower-case Greek alphabet, in the order of its code points. */
export const GREEK: readonly string[] = (
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau ' +
  'upsilon phi chi psi omega'
).split(' ');

const ALPHA = 0x3b1;

/** One spelling for names that read the same, such as `τ₁` and `tau1`, or `𝑦` and `y`. */
export function spelling(name: string): string {
  return /^\w*$/.test(name)
    ? name
    : name.normalize('NFKC').replace(/[α-ω]/g, (letter) => GREEK[letter.charCodeAt(0) - ALPHA]);
}

/** The declared name that a typed one stands for. */
export function lookUp(name: string, declared: readonly string[]): string | undefined {
  if (declared.includes(name)) return name;
  const wanted = spelling(name);
  return declared.find((candidate) => spelling(candidate) === wanted);
}

const ASCII_NAME = /[A-Za-z_]\w*(?![\w\x80-\uffff])/y;
/** `π` always stands alone, so that `2πt` is a product. */
const NAME = /π|(?!π)[\p{Lu}\p{Ll}\p{Lo}_](?:(?!π)[\p{Lu}\p{Ll}\p{Lo}\p{Mn}\d_₀-₉])*/uy;

/** The name that starts at this offset. ASCII is tried first, as the full pattern takes milliseconds to compile. */
export function nameAt(text: string, offset: number): string | undefined {
  ASCII_NAME.lastIndex = NAME.lastIndex = offset;
  return (ASCII_NAME.exec(text) ?? NAME.exec(text))?.[0];
}

export const isName = (text: string): boolean => nameAt(text, 0) === text;
