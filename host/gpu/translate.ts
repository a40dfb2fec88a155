// From a routine to the WGSL function that the entry point calls.

import { BackendError } from '../../src/errors.js';
import type { Precision } from '../../src/ir/backend.js';
import type { Block, Bool, Int, IntOperator, Routine, Operation, Real, Statement } from '../../src/ir/routine.js';
import { realLiteral } from './reals.js';

/** The most reals in an invocation's own arrays. More would spill, or overrun what a driver allows. */
const LOCAL_REALS = 192;
/** A `sum` adds this many terms plainly, and then joins them to an accurate total. */
const SUM_BLOCK = 32;

const INT_CODE: Readonly<Record<IntOperator, (a: string, b: string) => string>> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `i32(u32(${a}) / u32(${b}))`,
  mod: (a, b) => `i32(u32(${a}) % u32(${b}))`,
  min: (a, b) => `min(${a}, ${b})`,
  max: (a, b) => `max(${a}, ${b})`,
};

export interface Translation {
  readonly code: string;
  /** Reals of the scratch buffer for each invocation. */
  readonly scratch: number;
}

/** The shortest arrays stay local. The others get an offset in the scratch buffer. */
function placeArrays(lengths: readonly number[]): { offsets: Map<number, number>; scratch: number } {
  const offsets = new Map<number, number>();
  let local = 0;
  let scratch = 0;
  for (const [array, length] of [...lengths.entries()].sort((a, b) => a[1] - b[1])) {
    local += length;
    if (local <= LOCAL_REALS) continue;
    offsets.set(array, scratch);
    scratch += length;
  }
  return { offsets, scratch };
}

const operandsKey = (args: readonly Real[]): string =>
  args
    .map((arg) => (typeof arg === 'number' ? `#${arg}` : `${arg.id}`))
    .sort()
    .join();

/** The operands of every `roundoff`. */
function compensatedSums(block: Block): string[] {
  return block.flatMap((statement) => {
    if ('body' in statement) return compensatedSums(statement.body);
    if (statement.kind !== 'let' || statement.operation.op !== 'real') return [];
    return statement.operation.operator === 'roundoff' ? [operandsKey(statement.operation.args)] : [];
  });
}

const int = (value: Int): string => (typeof value === 'number' ? `${value}i` : `r${value.id}`);
const bool = (value: Bool): string => `r${value.id}`;
const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const braces = (head: string, body: readonly string[]): string[] => [`${head} {`, ...indent(body), '}'];
const forLoop = (index: string, from: string, to: string, step: number, body: readonly string[]): string[] =>
  braces(`for (var ${index} = ${from}; ${index} < ${to}; ${index} += ${step})`, body);

export function translate(routine: Routine, precision: Precision): Translation {
  const { offsets, scratch } = placeArrays(routine.privateArrays);
  const compensated = new Set(compensatedSums(routine.body));
  const real = (value: Real): string => (typeof value === 'number' ? realLiteral(value, precision) : `r${value.id}`);

  function expression(operation: Operation): string {
    switch (operation.op) {
      case 'int':
        return INT_CODE[operation.operator](int(operation.args[0]), int(operation.args[1]));
      case 'real': {
        const rounded = operation.operator === 'add' && compensated.has(operandsKey(operation.args));
        return `r_${rounded ? 'rounded_add' : operation.operator}(${operation.args.map(real).join(', ')})`;
      }
      case 'less':
        return `r_less(${real(operation.args[0])}, ${real(operation.args[1])})`;
      case 'lessOrEqual':
        return `r_at_most(${real(operation.args[0])}, ${real(operation.args[1])})`;
      case 'finite':
        return `r_finite(${real(operation.args[0])})`;
      case 'and':
        return operation.args.map(bool).join(' & ');
      case 'or':
        return operation.args.map(bool).join(' | ');
      case 'not':
        return `!${bool(operation.args[0])}`;
      case 'select':
        return `select(${real(operation.args[2])}, ${real(operation.args[1])}, ${bool(operation.args[0])})`;
      case 'toReal':
        return `r_from_int(${int(operation.args[0])})`;
      case 'toInt':
        return `r_to_int(${real(operation.args[0])})`;
      case 'setting':
        return `setting(${operation.index})`;
      case 'loadInt':
        return `load_int(${int(operation.args[0])})`;
      case 'loadReal':
        return `load_real(${int(operation.args[0])})`;
      case 'loadPrivate': {
        const offset = offsets.get(operation.array);
        const index = int(operation.args[0]);
        return offset === undefined ? `a${operation.array}[${index}]` : `load_scratch(${offset} + ${index})`;
      }
      case 'read':
        return `v${operation.variable}`;
      case 'host':
        throw new BackendError('unsupported', 'A JavaScript function cannot run on the GPU. Use the CPU backend.');
    }
  }

  function sum({ index, count, body, terms, results }: Statement & { kind: 'sum' }): string[] {
    const each = (line: (id: number, term: Real) => string): string[] => results.map((r, k) => line(r.id, terms[k]));
    const plainSum = (from: string, to: string): string[] => [
      ...each((id) => `var part${id} = Real();`),
      ...forLoop(int(index), from, to, 1, [
        ...block(body),
        ...each((id, term) => `part${id} = r_add(part${id}, ${real(term)});`),
      ]),
    ];
    if (typeof count === 'number' && count <= SUM_BLOCK) {
      return [...plainSum('0i', int(count)), ...each((id) => `let r${id} = part${id};`)];
    }
    const [start, end] = [`start${index.id}`, `end${index.id}`];
    return [
      ...each((id) => `var total${id} = vec2f();`),
      ...forLoop(start, '0i', int(count), SUM_BLOCK, [
        `let ${end} = min(${start} + ${SUM_BLOCK}, ${int(count)});`,
        ...plainSum(start, end),
        ...each((id) => `total${id} = accumulate(total${id}, part${id});`),
      ]),
      ...each((id) => `let r${id} = accumulated(total${id});`),
    ];
  }

  function lines(statement: Statement): string | string[] {
    switch (statement.kind) {
      case 'let':
        return `let r${statement.result.id} = ${expression(statement.operation)};`;
      case 'variable':
        return `var v${statement.variable} = ${real(statement.value)};`;
      case 'assign':
        return `v${statement.variable} = ${real(statement.value)};`;
      case 'storeReal':
        return `store_real(${int(statement.address)}, ${real(statement.value)});`;
      case 'storePrivate': {
        const offset = offsets.get(statement.array);
        const [index, value] = [int(statement.index), real(statement.value)];
        return offset === undefined
          ? `a${statement.array}[${index}] = ${value};`
          : `store_scratch(${offset} + ${index}, ${value});`;
      }
      case 'loop':
        return forLoop(int(statement.index), int(statement.from), int(statement.to), 1, block(statement.body));
      case 'spread': {
        const from = `${int(statement.from)} + lane`;
        return forLoop(int(statement.index), from, int(statement.to), routine.width, block(statement.body));
      }
      case 'sum':
        return sum(statement);
      case 'when':
        return braces(`if ${bool(statement.condition)}`, block(statement.body));
      case 'exit':
        return `if ${bool(statement.condition)} { break; }`;
    }
  }

  function block(statements: Block): string[] {
    return statements.flatMap(lines);
  }

  const arrays = routine.privateArrays.flatMap((length, array) =>
    offsets.has(array) ? [] : `var a${array}: array<Real, ${Math.max(1, length)}>;`,
  );
  const head = `fn routine(${int(routine.item)}: i32, lane: i32, ${int(routine.front)}: i32)`;
  return { code: braces(head, [...arrays, ...block(routine.body)]).join('\n'), scratch };
}
