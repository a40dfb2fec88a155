// From a program to a WebAssembly module. Export k runs routine k, and the export after the routines runs a tile.

import { BackendError } from '../../../src/errors.js';
import type { Block, Program } from '../../../src/ir/routine.js';
import { realHeapStart } from '../layout.js';
import { SHARED_MEMORY } from '../memory.js';
import { ModuleWriter } from './module-writer.js';
import { type Variant, writeRoutine } from './routine.js';
import { writeTile } from './tile.js';

export interface Compiled {
  readonly module: WebAssembly.Module;
  readonly constants: BigUint64Array;
  /** Whether it calls only functions of `Math`, which are all that a worker has. */
  readonly portable: boolean;
}

/**
 * A short program spends half its time on addresses, unless its settings are compiled in. Compiling it again for each
 * mesh pays from this many operations in a session for each of its statements.
 */
const WORK_TO_SPECIALISE = 1e5;
/** Longer programs spend their time elsewhere. */
const MOST_STATEMENTS_TO_SPECIALISE = 2500;
const MOST_VARIANTS = 8;

const compiled = new WeakMap<Program, { readonly statements: number; readonly variants: Map<string, Compiled> }>();

const statementsIn = (block: Block): number =>
  block.reduce((count, statement) => count + 1 + ('body' in statement ? statementsIn(statement.body) : 0), 0);

function build(program: Program, variant: Variant): Compiled {
  const writer = new ModuleWriter();
  const routines = program.routines.map((routine) => writeRoutine(writer, routine, realHeapStart(program), variant));
  const bytes = writer.encode([...routines, writeTile(writer)], SHARED_MEMORY);
  const portable = writer.imports.every(({ space, name }) => space === 'math' && name in Math);
  try {
    return { module: new WebAssembly.Module(bytes), constants: writer.constants(), portable };
  } catch (cause) {
    const message = `The solver's WebAssembly could not be compiled (${String(cause)}). It needs WebAssembly SIMD, and in a page with a content security policy, 'wasm-unsafe-eval'.`;
    throw new BackendError('unsupported', message, { cause });
  }
}

/** `work` is a rough count of the session's operations. */
export function compile(program: Program, { twinned, settings }: Variant, work: number): Compiled {
  if (!compiled.has(program))
    compiled.set(program, {
      statements: statementsIn(program.routines.flatMap(({ body }) => body)),
      variants: new Map(),
    });
  const { statements, variants } = compiled.get(program)!;
  const pays = statements <= MOST_STATEMENTS_TO_SPECIALISE && work >= WORK_TO_SPECIALISE * statements;
  const key = `${twinned} ${pays ? settings : ''}`;
  const result = variants.get(key) ?? build(program, { twinned, settings: pays ? settings : undefined });
  variants.delete(key);
  variants.set(key, result);
  if (variants.size > MOST_VARIANTS) variants.delete(variants.keys().next().value!);
  return result;
}
