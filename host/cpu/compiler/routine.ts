// Translates a routine's statements into a function of (scratch, heap, from, to, front), which runs the items
// from ≤ i < to. Its two lanes are neighbouring iterations; or, in a session of several instances, two of those,
// whose real heaps are interleaved `heap` bytes after the first pair's.

import type { Block, Bool, Routine, Operation, Register, Statement } from '../../../src/ir/routine.js';
import { Access } from './access.js';
import { FunctionWriter, type Label } from './function-writer.js';
import { f64x2, get, i32, I32, v128, V128, type Code } from './instructions.js';
import { codeOf, Integers, known, knownValue, uniform } from './integers.js';
import type { ModuleWriter } from './module-writer.js';
import { Operations, type Angles } from './operations.js';

export const ROUTINE_PARAMETERS = 5;
const [SCRATCH, HEAP, FROM, TO, FRONT] = [0, 1, 2, 3, 4];

/** A loop is unrolled if that gives no more statements than this. */
const UNROLLED_SIZE = 160;
const CHEAP_OPERATORS: ReadonlySet<string> = new Set(['add', 'sub', 'mul', 'div', 'neg', 'abs', 'min', 'max', 'sqrt']);
const ELEMENTARY_SIZE = 30;

function repeatsOf(statement: Statement): number {
  if (statement.kind === 'when') return 1;
  return statement.kind === 'loop' && typeof statement.from === 'number' && typeof statement.to === 'number'
    ? statement.to - statement.from
    : Infinity;
}

function sizeOf(block: Block): number {
  let size = 0;
  for (const statement of block) {
    if ('body' in statement) size += repeatsOf(statement) * sizeOf(statement.body);
    else if (statement.kind !== 'let' || statement.operation.op !== 'real') size++;
    else size += CHEAP_OPERATORS.has(statement.operation.operator) ? 1 : ELEMENTARY_SIZE;
  }
  return size;
}

const CHANGING: ReadonlySet<Operation['op']> = new Set(['loadReal', 'loadPrivate', 'read', 'host']);

/** Separates the values that are the same for all items from the rest of the body. */
function splitInvariants({ body, front }: Routine): { invariants: Block; rest: Block } {
  const fixed = new Set([front.id]);
  const invariants: Statement[] = [];
  const rest: Statement[] = [];
  for (const statement of body) {
    const invariant =
      statement.kind === 'let' &&
      !CHANGING.has(statement.operation.op) &&
      statement.operation.args.every((arg) => typeof arg === 'number' || fixed.has(arg.id));
    if (invariant) fixed.add(statement.result.id);
    (invariant ? invariants : rest).push(statement);
  }
  return { invariants, rest };
}

/** Which of a program's forms is compiled. */
export interface Variant {
  /** Whether the lanes are two instances. */
  readonly twinned: boolean;
  /** Their values, if the code is for these alone. */
  readonly settings?: Int32Array;
}

class RoutineWriter {
  private readonly twinned: boolean;
  readonly out = new FunctionWriter(ROUTINE_PARAMETERS);
  private readonly integers = new Integers(this.out);
  private readonly access: Access;
  private readonly values: Operations;
  /** The ends of the loops that `exit` can leave, innermost last. */
  private readonly exits: Label[] = [];

  constructor(module: ModuleWriter, routine: Routine, realHeap: number, { twinned, settings }: Variant) {
    this.twinned = twinned;
    if (twinned) this.integers.paired = i32.constant(1);
    this.access = new Access(
      this.out,
      this.integers,
      { start: realHeap, pair: twinned ? get(HEAP) : undefined },
      get(SCRATCH),
      routine.privateArrays,
    );
    this.values = new Operations(module, this.out, this.integers, this.access, settings);
    this.values.bindInt(routine.front, uniform(get(FRONT)));
    const { invariants, rest } = splitInvariants(routine);
    this.statements(invariants);
    if (routine.lanes) this.inPairs(routine.item, get(FROM), get(TO), () => this.statements(rest));
    else this.inOrder(routine.item, get(FROM), get(TO), () => this.statements(rest));
  }

  private inOrder(index: Register, from: Code, to: Code, body: (end: Label) => void): void {
    const counter = this.out.local(I32, from);
    this.values.bindInt(index, uniform(get(counter)));
    this.out.count(counter, to, i32.constant(1), body);
  }

  private inPairs(index: Register, from: Code, to: Code, body: (paired: Code) => void): void {
    if (this.twinned) return this.inOrder(index, from, to, () => body(this.integers.paired!));
    if (this.integers.paired) throw new TypeError('Lanes cannot nest.');
    const counter = this.out.local(I32, from);
    const last = this.out.int(i32.sub(to, i32.constant(1)));
    this.values.bindInt(index, { first: { variable: get(counter), offset: 0 }, stride: 1 });
    this.out.count(counter, to, i32.constant(2), () => {
      // Left as an expression, so that a branch on it becomes a plain comparison.
      this.integers.paired = i32.less(get(counter), last);
      body(this.integers.paired);
      this.integers.paired = undefined;
    });
  }

  /** Not zero if the condition holds in a lane that has work. */
  private anyLane(condition: Code): Code {
    const { paired } = this.integers;
    const one = i32.constant(1);
    return i32.and(v128.signs(condition), paired ? i32.or(i32.shiftLeft(paired, one), one) : one);
  }

  private everyLane(condition: Bool): Code {
    return i32.isZero(this.anyLane(v128.not(this.values.vector(condition))));
  }

  private statements(block: Block): void {
    const angles: Angles = new Map();
    for (const statement of block) {
      if (statement.kind === 'let') this.values.define(statement.result, statement.operation, angles);
      else if (statement.kind === 'sum') this.sum(statement);
      else if (statement.kind === 'variable') {
        this.values.variables[statement.variable] = this.out.local(V128, this.values.vector(statement.value));
      } else this.out.scope(() => this.effect(statement));
    }
  }

  private effect(statement: Exclude<Statement, { kind: 'let' | 'sum' | 'variable' }>): void {
    const { out, values, access } = this;
    switch (statement.kind) {
      case 'assign':
        return out.set(values.variables[statement.variable], values.vector(statement.value));
      case 'storeReal':
        return access.storeReal(values.int(statement.address), values.vector(statement.value));
      case 'storePrivate':
        return access.storePrivate(statement.array, values.int(statement.index), values.vector(statement.value));
      case 'loop':
        return this.loop(statement);
      case 'spread': {
        const [from, to] = [statement.from, statement.to].map((bound) => codeOf(values.int(bound).first));
        return this.inPairs(statement.index, from, to, () => this.statements(statement.body));
      }
      case 'when':
        return out.when(this.anyLane(values.vector(statement.condition)), () => this.statements(statement.body));
      case 'exit':
        return out.jumpIf(this.everyLane(statement.condition), this.exits[this.exits.length - 1]);
    }
  }

  private loop({ index, from, to, body }: Extract<Statement, { kind: 'loop' }>): void {
    const iteration = (end: Label): void => {
      this.exits.push(end);
      this.out.scope(() => this.statements(body));
      this.exits.pop();
    };
    const [start, limit] = [this.values.int(from), this.values.int(to)];
    const [first, last] = [knownValue(start), knownValue(limit)];
    if (first === undefined || last === undefined || (last - first) * (sizeOf(body) + 1) > UNROLLED_SIZE) {
      return this.inOrder(index, codeOf(start.first), codeOf(limit.first), iteration);
    }
    this.out.block((end) => {
      for (let k = first; k < last; k++) {
        this.values.bindInt(index, known(k));
        iteration(end);
      }
    });
  }

  private sum({ index, count, body, terms, results }: Extract<Statement, { kind: 'sum' }>): void {
    const { out, values } = this;
    const zero = values.vector(0);
    const totals = terms.map(() => out.local(V128, zero));
    // Where the lanes are taken already, each makes its own sum.
    const inLanes = this.integers.paired !== undefined;
    out.scope(() => {
      // With few terms, each waits for the addition before it. Two totals that take turns halve that wait.
      const others = terms.length <= (inLanes ? 1 : 2) ? terms.map(() => out.local(V128, zero)) : undefined;
      const accumulate = (k: number, term: Code): void => {
        const total = f64x2.add(get(totals[k]), term);
        if (!others) return out.set(totals[k], total);
        const next = out.vector(total);
        out.set(totals[k], get(others[k]));
        out.set(others[k], next);
      };
      const limit = codeOf(values.int(count).first);

      if (inLanes)
        this.inOrder(index, i32.constant(0), limit, () => {
          this.statements(body);
          terms.forEach((term, k) => accumulate(k, values.vector(term)));
        });
      else
        out.block((done) => {
          out.block((tail) => {
            this.inPairs(index, i32.constant(0), limit, (paired) => {
              this.statements(body);
              out.jumpIf(i32.isZero(paired), tail);
              terms.forEach((term, k) => accumulate(k, values.vector(term)));
            });
            out.jumpIf(i32.constant(1), done);
          });
          terms.forEach((term, k) => accumulate(k, v128.shuffle(values.vector(term), zero, 0, 2)));
        });
      totals.forEach((total, k) => {
        if (others) out.set(total, f64x2.add(get(total), get(others[k])));
        if (!inLanes) out.set(total, f64x2.add(get(total), v128.shuffle(get(total), get(total), 1, 0)));
      });
    });
    results.forEach((result, k) => values.bindVector(result, totals[k]));
  }
}

export function writeRoutine(
  module: ModuleWriter,
  routine: Routine,
  realHeap: number,
  variant: Variant,
): FunctionWriter {
  return new RoutineWriter(module, routine, realHeap, variant).out;
}
