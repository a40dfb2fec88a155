// Bytes to text, for every file that people write or save.

import { InputError } from '../../src/errors.js';

const SIGNATURES: readonly (readonly [readonly number[], string])[] = [
  [[0x50, 0x4b, 3, 4], 'a workbook or zip archive (.xlsx, .ods)'],
  [[0xd0, 0xcf, 0x11, 0xe0], 'an Excel workbook (.xls)'],
  [[0x1f, 0x8b], 'a gzip archive'],
];
const SAMPLE_BYTES = 4096;

export const splitLines = (text: string): string[] => text.split(/\r\n|\r|\n/);

function utf32(bytes: Uint8Array, little: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const character = (code: number): string => String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  return Array.from({ length: bytes.length >> 2 }, (_, i) => character(view.getUint32(4 * i, little))).join('');
}

function unicode(bytes: Uint8Array): string {
  const startsWith = (...lead: number[]): boolean => lead.every((byte, i) => bytes[i] === byte);
  if (startsWith(0xff, 0xfe, 0, 0) || startsWith(0, 0, 0xfe, 0xff)) return utf32(bytes, bytes[0] === 0xff);
  // Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = (parity: number): boolean =>
    sample.filter((byte, i) => byte === 0 && i % 2 === parity).length > sample.length / 4;
  const little = startsWith(0xff, 0xfe) || zeros(1);
  const big = startsWith(0xfe, 0xff) || zeros(0);
  return new TextDecoder(little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8').decode(bytes);
}

/**
 * Reads UTF-8, UTF-16 or UTF-32. A legacy code page cannot be told from another, so its characters beyond ASCII
 * become U+FFFD: harmless in a heading or a comment, and for the caller to refuse where they carry meaning.
 */
export function decodeText(bytes: Uint8Array, name: string): string {
  const kind = SIGNATURES.find(([lead]) => lead.every((byte, i) => bytes[i] === byte))?.[1];
  if (kind) throw new InputError('file', `${name} is ${kind}, not text. Unpack it, or save the sheet as CSV.`);
  // DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks inside.
  const text = unicode(bytes).replaceAll('\x1a', '').replaceAll('\ufeff', '');
  if (text.includes('\0')) throw new InputError('file', `${name} is not a text file.`);
  return text;
}

export const LEGACY_ENCODING =
  'has a character from a legacy code page, which cannot be identified; save the file as UTF-8';

/** Text cannot be much longer than this in JavaScript. */
export const LARGEST_BYTES = 500e6;
