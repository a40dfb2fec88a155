// Where things are in a session's memory, in bytes. In order: a header, tables and constants at fixed addresses; the
// settings; the real heap; the integer heap; each thread's private arrays; the stages of the present sweep.

import type { Program } from '../../src/ir/routine.js';

export const PAGE = 65536;
export const MAX_PAGES = 65536;

/** Header words: the addresses of the integer heap, of the first stage, and of the end of the stages. */
export const INT_HEAP_POINTER = 0;
export const STAGES_POINTER = 4;
export const STAGES_END_POINTER = 8;
/** The header word with the rows in a band of a tile. */
export const BAND_HEIGHT = 12;
/** A stage is two words: its routine's index, and the address of its `itemStart` or 0. */
export const STAGE_BYTES = 8;

export const TABLE_ENTRIES = 512;
export const EXP_TABLE = 64;
export const CIRCLE_TABLE = EXP_TABLE + 8 * TABLE_ENTRIES;
export const CONSTANTS = CIRCLE_TABLE + 16 * TABLE_ENTRIES;
export const CONSTANT_CAPACITY = 2048;
export const SETTINGS = CONSTANTS + 8 * CONSTANT_CAPACITY;

/** Elements on each side of a heap that may be read, to no effect. */
export const PADDING = 256;

/** Rounds up to a pair of cache lines, which processors fetch together. */
export const aligned = (bytes: number): number => Math.ceil(bytes / 128) * 128;

/** Constant offsets within a window of this many elements share a pointer, which lies up to a window before them. */
export const WINDOW = 2 ** 15;

/** More than a window of the widest elements above address zero. The gap is never touched, and so costs nothing. */
export const realHeapStart = (program: Program): number =>
  aligned(Math.max(SETTINGS + 4 * program.settingCount, 16 * WINDOW) + 16 * PADDING);

export interface Layout {
  readonly reals: number;
  readonly ints: number;
  readonly scratch: number;
  readonly scratchPerThread: number;
  readonly stages: number;
}

export function layOut(program: Program, realCount: number, intCount: number, threads: number): Layout {
  const privateReals = program.routines.map((routine) => routine.privateArrays.reduce((a, b) => a + b, 0));
  const scratchPerThread = aligned(16 * Math.max(0, ...privateReals));
  const reals = realHeapStart(program);
  const ints = aligned(reals + 8 * (realCount + PADDING));
  const scratch = aligned(ints + 4 * (intCount + PADDING));
  return { reals, ints, scratch, scratchPerThread, stages: scratch + threads * scratchPerThread };
}
