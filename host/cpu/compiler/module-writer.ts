// Assembles a WebAssembly module: its imports, its functions and its pool of constants.

import { CONSTANT_CAPACITY, CONSTANTS, MAX_PAGES } from '../layout.js';
import { flatten, type FunctionWriter } from './function-writer.js';
import { F64, i32, I32, unsigned, v128, type Code, type ValueType } from './instructions.js';

interface Import {
  readonly space: 'math' | 'host';
  readonly name: string;
  readonly type: number;
}

const list = (entries: readonly Code[]): Code => [unsigned(entries.length), entries];
const text = (ascii: string): Code => list(Array.from(ascii, (letter) => letter.charCodeAt(0)));
const repeat = (type: ValueType, count: number): Code => list(Array.from({ length: count }, () => type));

function section(id: number, entries: readonly number[][]): number[] {
  const content = flatten(unsigned(entries.length)).concat(...entries);
  return flatten([id, unsigned(content.length)]).concat(content);
}

const MAGIC_AND_VERSION = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

const real = new Float64Array(1);
const realBits = new BigUint64Array(real.buffer);

export class ModuleWriter {
  readonly imports: Import[] = [];
  private readonly types: Code[] = [];
  private readonly pool = new Map<bigint, Code>();

  private type(parameters: Code, results: Code): number {
    const type = flatten([0x60, parameters, results]);
    const known = this.types.findIndex((other) => String(other) === String(type));
    return known >= 0 ? known : this.types.push(type) - 1;
  }

  procedureType(parameterCount: number): number {
    return this.type(repeat(I32, parameterCount), list([]));
  }

  /** The index of an imported function from reals to a real. */
  import(space: Import['space'], name: string, arity: number): number {
    const known = this.imports.findIndex((other) => other.space === space && other.name === name);
    if (known >= 0) return known;
    return this.imports.push({ space, name, type: this.type(repeat(F64, arity), list([F64])) }) - 1;
  }

  /** These bits in both lanes. They are loaded while the pool has room: V8 builds a literal anew in every call. */
  bits(value: bigint): Code {
    const known = this.pool.get(value);
    if (known) return known;
    if (this.pool.size === CONSTANT_CAPACITY)
      return v128.literal([...new Uint8Array(BigUint64Array.of(value, value).buffer)]);
    const code = flatten(v128.loadBoth({ pointer: i32.constant(0), offset: CONSTANTS + 8 * this.pool.size }));
    this.pool.set(value, code);
    return code;
  }

  constant(value: number): Code {
    real[0] = value;
    return this.bits(realBits[0]);
  }

  /** What must be in memory at `CONSTANTS`. */
  constants(): BigUint64Array {
    return BigUint64Array.from(this.pool.keys());
  }

  /** Function k is both the export named k and entry k of the table. */
  encode(functions: readonly FunctionWriter[], shared: boolean): Uint8Array<ArrayBuffer> {
    const signatures = functions.map(({ parameterCount }) => unsigned(this.procedureType(parameterCount)));
    const indices = functions.map((_, k) => unsigned(this.imports.length + k));
    const memory = [text('session'), text('memory'), 2, shared ? 3 : 1, 1, unsigned(MAX_PAGES)];
    const imports = this.imports.map(({ space, name, type }) => [text(space), text(name), 0, unsigned(type)]);
    const table = [0x70, 1, unsigned(functions.length), unsigned(functions.length)];
    const exports = indices.map((index, k) => [text(String(k)), 0, index]);
    const elements = [0, i32.constant(0), 0x0b, list(indices)];
    const bodies = functions.map((writer) => writer.encode());
    const tables: [number, Code[]][] = [
      [1, this.types],
      [2, [memory, ...imports]],
      [3, signatures],
      [4, [table]],
      [7, exports],
      [9, [elements]],
    ];
    const sections = tables.map(([id, entries]) =>
      section(
        id,
        entries.map((entry) => flatten(entry)),
      ),
    );
    return new Uint8Array(MAGIC_AND_VERSION.concat(...sections, section(10, bodies)));
  }
}
