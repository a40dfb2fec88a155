// From a program to a WebAssembly module. Export k runs routine k, and the export after the routines runs a tile.

import { BackendError } from '../../../src/errors.js';
import type { Program } from '../../../src/ir/routine.js';
import { realHeapStart } from '../layout.js';
import { SHARED_MEMORY } from '../memory.js';
import { writeRoutine } from './routine.js';
import { ModuleWriter } from './module-writer.js';
import { writeTile } from './tile.js';

export interface Compiled {
  readonly module: WebAssembly.Module;
  readonly constants: BigUint64Array;
  /** Whether it calls only functions of `Math`, which are all that a worker has. */
  readonly portable: boolean;
}

/** For one instance, and for pairs. */
const compiled = new WeakMap<Program, Compiled[]>();

function build(program: Program, twinned: boolean): Compiled {
  const writer = new ModuleWriter();
  const routines = program.routines.map((routine) => writeRoutine(writer, routine, realHeapStart(program), twinned));
  const bytes = writer.encode([...routines, writeTile(writer)], SHARED_MEMORY);
  const portable = writer.imports.every(({ space, name }) => space === 'math' && name in Math);
  try {
    return { module: new WebAssembly.Module(bytes), constants: writer.constants(), portable };
  } catch (cause) {
    const message = `The solver's WebAssembly could not be compiled (${String(cause)}). It needs WebAssembly SIMD, and in a page with a content security policy, 'wasm-unsafe-eval'.`;
    throw new BackendError('unsupported', message, { cause });
  }
}

/** `twinned`: the lanes are two instances. */
export function compile(program: Program, twinned = false): Compiled {
  if (!compiled.has(program)) compiled.set(program, []);
  return (compiled.get(program)![Number(twinned)] ??= build(program, twinned));
}
