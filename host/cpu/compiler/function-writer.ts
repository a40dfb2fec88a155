// The body of one WebAssembly function: its locals and its structured control flow.

import { get, i32, I32, unsigned, V128, type Code, type ValueType } from './instructions.js';

/** The nesting depth of a block or loop. */
export type Label = number;

const NO_RESULT = 0x40;
const END = 0x0b;

export function flatten(code: Code, bytes: number[] = []): number[] {
  if (typeof code === 'number') bytes.push(code);
  else {
    for (let k = 0; k < code.length; k++) {
      const part = code[k];
      if (typeof part === 'number') bytes.push(part);
      else flatten(part, bytes);
    }
  }
  return bytes;
}

export class FunctionWriter {
  private readonly bytes: number[] = [];
  private readonly types: ValueType[];
  private readonly taken: number[] = [];
  private readonly free: Record<number, number[]> = { [I32]: [], [V128]: [] };
  private depth = 0;

  /** All parameters are 32-bit integers, and there is no result. */
  constructor(readonly parameterCount: number) {
    this.types = Array.from({ length: parameterCount }, () => I32);
  }

  emit(code: Code): void {
    flatten(code, this.bytes);
  }

  set(local: number, value: Code): void {
    flatten(value, this.bytes).push(0x21);
    flatten(unsigned(local), this.bytes);
  }

  /** A local that lasts until the end of the present scope. */
  local(type: typeof I32 | typeof V128, value: Code): number {
    const local = this.free[type].pop() ?? this.types.push(type) - 1;
    this.taken.push(local);
    this.set(local, value);
    return local;
  }

  /** Evaluates an integer here, once. */
  int(value: Code): Code {
    return get(this.local(I32, value));
  }

  /** Evaluates a vector here, once. */
  vector(value: Code): Code {
    return get(this.local(V128, value));
  }

  /** Locals made in `body` are used again afterwards: the engine's compile time grows with their number. */
  scope(body: () => void): void {
    const mark = this.taken.length;
    body();
    while (this.taken.length > mark) {
      const local = this.taken.pop()!;
      this.free[this.types[local]].push(local);
    }
  }

  private nest(opening: Code, body: (label: Label) => void): void {
    this.emit([opening, NO_RESULT]);
    body(++this.depth);
    this.depth--;
    this.emit(END);
  }

  /** A jump to the label leaves the block. */
  block(body: (end: Label) => void): void {
    this.nest(0x02, body);
  }

  /** Repeats `body` while `counter` is below `limit`, adding `step` to it each time. */
  count(counter: number, limit: Code, step: Code, body: (end: Label) => void): void {
    const below = i32.less(get(counter), limit);
    this.when(below, (end) =>
      this.nest(0x03, (start) => {
        body(end);
        this.set(counter, i32.add(get(counter), step));
        this.jumpIf(below, start);
      }),
    );
  }

  when(condition: Code, body: (end: Label) => void, otherwise?: () => void): void {
    this.nest([condition, 0x04], (end) => {
      body(end);
      if (!otherwise) return;
      this.emit(0x05);
      otherwise();
    });
  }

  jumpIf(condition: Code, label: Label): void {
    this.emit([condition, 0x0d, unsigned(this.depth - label)]);
  }

  /** The function's entry in the code section. */
  encode(): number[] {
    const locals = this.types.slice(this.parameterCount);
    const declarations = flatten([unsigned(locals.length), locals.map((type) => [1, type])]);
    return flatten(unsigned(declarations.length + this.bytes.length + 1)).concat(declarations, this.bytes, END);
  }
}
