// JSON or TOML text to plain values, with errors by line and column.

import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { parse as parseTomlText, TomlError } from 'smol-toml';
import { InputError } from '../../../src/errors.js';
import { splitLines } from '../decode.js';

const JSON_FAULTS: Record<string, string> = {
  InvalidSymbol: 'this is not JSON; keys and text go in straight double quotes, formulas such as "2*pi" too',
  InvalidNumberFormat: 'this is not a JSON number',
  PropertyNameExpected: 'a key in double quotes should stand here',
  ValueExpected: 'a value should stand here',
  ColonExpected: 'a colon should stand here',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more after the closing }',
  UnexpectedEndOfComment: 'this comment is not closed',
  UnexpectedEndOfString: 'this text has no closing quote on its line',
  UnexpectedEndOfNumber: 'this number is incomplete',
  InvalidEscapeCharacter: 'a backslash must be doubled in JSON; a path may use / instead',
  InvalidCharacter: 'text in JSON cannot hold a tab or another control character',
};
const EXCERPT_REACH = 50;

function syntaxError(name: string, text: string, line: number, column: number, reason: string): InputError {
  const from = Math.max(0, column - 1 - EXCERPT_REACH);
  const excerpt = (splitLines(text)[line - 1] ?? '').slice(from, column + EXCERPT_REACH).replace(/\s/g, ' ');
  const pointer = excerpt.trim() ? `\n  ${excerpt}\n  ${'^'.padStart(column - from)}` : '';
  return new InputError('syntax', `${name}, line ${line}, column ${column}: ${reason}.${pointer}`);
}

function parseJson(text: string, name: string): unknown {
  const faultAt = (offset: number, reason: string): InputError => {
    const before = splitLines(text.slice(0, offset));
    return syntaxError(name, text, before.length, before[before.length - 1].length + 1, reason);
  };
  const valueOf = (node: Node): unknown => {
    if (node.type === 'array') return (node.children ?? []).map(valueOf);
    if (node.type !== 'object') return node.value;
    const entries = new Map<string, unknown>();
    for (const [key, value] of (node.children ?? []).map((property) => property.children ?? [])) {
      if (entries.has(key.value)) throw faultAt(key.offset, `the key "${key.value}" is given twice`);
      entries.set(key.value, valueOf(value));
    }
    return Object.fromEntries(entries);
  };
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length === 0) return tree && valueOf(tree);
  throw faultAt(errors[0].offset, JSON_FAULTS[printParseErrorCode(errors[0].error)] ?? 'this is not JSON');
}

function parseToml(text: string, name: string): unknown {
  try {
    return parseTomlText(text, { integersAsBigInt: false });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.split('\n')[0].replace(/^.*?: /, '');
    const hint = reason.includes('escape') ? '; put LaTeX or a path with backslashes in single quotes' : '';
    throw syntaxError(name, text, error.line, error.column, reason + hint);
  }
}

/** The extension names the language; without a known one, the first character does. */
export function parseDocument(text: string, name: string): unknown {
  if (text.trim() === '') throw new InputError('invalid-problem', `${name} is empty.`);
  const isJson = /\.jsonc?$/i.test(name) || (!/\.toml$/i.test(name) && /^\s*[{/]/.test(text));
  try {
    return (isJson ? parseJson : parseToml)(splitLines(text).join('\n'), name);
  } catch (error) {
    if (error instanceof RangeError) throw new InputError('limit', `${name} is nested too deeply.`, { cause: error });
    throw error;
  }
}
