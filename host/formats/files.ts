// Reading files under Node, with failures put in plain words.

import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../src/errors.js';
import { suggest } from '../../src/suggest.js';
import { LARGEST_BYTES } from './decode.js';

const REASONS = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'part of the path is not a folder'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission is denied'],
  ['EPERM', 'permission is denied'],
  ['EROFS', 'the disk is read-only'],
  ['ENOSPC', 'the disk is full'],
  ['EFBIG', 'the file would be too large'],
  ['ENAMETOOLONG', 'the name is too long'],
  ['EBUSY', 'another program has it open'],
]);
export function reasonFor(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return REASONS.get(code) ?? message;
}

function hintFor(path: string): string {
  try {
    const near = suggest(basename(path), readdirSync(dirname(path)));
    return near && near !== basename(path) ? ` Did you mean ${join(dirname(path), near)}?` : '';
  } catch {
    return '';
  }
}

export function readBytes(path: string): Uint8Array {
  try {
    if (statSync(path).size <= LARGEST_BYTES) return readFileSync(path);
  } catch (error) {
    throw new InputError('file', `Cannot read ${path}: ${reasonFor(error)}.${hintFor(path)}`, { cause: error });
  }
  throw new InputError('limit', `${path} is larger than the limit of ${LARGEST_BYTES / 1e6} MB for an input file.`);
}
