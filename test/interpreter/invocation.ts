// One invocation of a shader as a JavaScript generator, which yields at each barrier. Reals are doubles throughout.

import { BARRIER_OPERATIONS, operationsIn } from '../../host/gpu/shader/language.js';
import type { Arguments, Shader, ShaderBlock, ShaderOperation } from '../../host/gpu/shader/language.js';
import { FUNCTIONS } from '../../src/expression/functions.js';
import type { Precision } from '../../src/ir/backend.js';
import type { Register } from '../../src/ir/routine.js';

/** A `site` numbers a statement, by which the accesses of neighbouring invocations are matched. */
export interface Machine {
  readonly args: Arguments;
  readonly settings: Int32Array;
  /** Of the running invocation since its last barrier. */
  operations: number;
  loadInt(address: number, site: number): number;
  load(space: 'heap' | 'workgroup' | 'scratch', address: number, site: number): number;
  store(space: 'heap' | 'workgroup' | 'scratch', address: number, value: number, site: number): void;
  loadOwn(array: (number | undefined)[], index: number): number;
  storeOwn(array: (number | undefined)[], index: number, value: number): void;
}

/** Yields the barrier's site and a vote, and is resumed with the largest vote. */
export type Invocation = Generator<[site: number, vote: number], void, number>;
export type Start = (machine: Machine, group: number, local: number) => Invocation;

const nameOf = (id: number) => (id < 0 ? `w${-id}` : `r${id}`);
const code = (value: Register | number) => (typeof value === 'number' ? `(${value})` : nameOf(value.id));

const INTEGERS = {
  add: (a, b) => `(${a} + ${b}) | 0`,
  sub: (a, b) => `(${a} - ${b}) | 0`,
  mul: (a, b) => `Math.imul(${a}, ${b})`,
  div: (a, b) => `((${a} >>> 0) / (${b} >>> 0)) | 0`,
  mod: (a, b) => `((${a} >>> 0) % (${b} >>> 0)) | 0`,
  min: (a, b) => `Math.min(${a}, ${b})`,
  max: (a, b) => `Math.max(${a}, ${b})`,
};
const REALS = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  min: INTEGERS.min,
  max: INTEGERS.max,
  pow: (a, b) => `${a} ** ${b}`,
  neg: (a) => `-${a}`,
  sqrt: (a) => `Math.sqrt(${a})`,
  roundoff: (a, b) => `roundoff(${a}, ${b})`,
};

function roundoff(a: number, b: number): number {
  const part = a + b - a;
  return a - (a + b - part) + (b - part);
}

export function compileInvocation(shader: Shader, precision: Precision): Start {
  let sites = 0;

  function expression(operation: ShaderOperation): string {
    const args = operation.args.map(code);
    const [a, b, c] = args;
    switch (operation.op) {
      case 'int':
        return INTEGERS[operation.operator](a, b);
      case 'real':
        return REALS[operation.operator]?.(a, b) ?? `functions.${operation.operator}(${args})`;
      case 'less':
      case 'below':
        return `${a} < ${b}`;
      case 'lessOrEqual':
        return `${a} <= ${b}`;
      case 'finite':
        return `Number.isFinite(${a})`;
      case 'and':
        return `${a} && ${b}`;
      case 'or':
        return `${a} || ${b}`;
      case 'not':
        return `!${a}`;
      case 'select':
        return `${a} ? ${b} : ${c}`;
      case 'onlyIf':
        return `${a} ? ${b} : 0`;
      case 'toReal':
        return a;
      case 'toInt':
        return `${a} | 0`;
      case 'setting':
        return `m.settings[${operation.index}]`;
      case 'argument':
        return `m.args.${operation.name} ?? 0`;
      case 'read':
        return nameOf(operation.variable);
      case 'loadInt':
        return `m.loadInt(${a}, ${sites++})`;
      case 'loadReal':
        return `m.load('heap', ${a}, ${sites++})`;
      case 'loadFrom':
        return `m.load('${operation.space}', ${a}, ${sites++})`;
      case 'loadPrivate':
        return `m.loadOwn(a${operation.array}, ${a})`;
      case 'groupMax':
        return `yield [${sites++}, ${a}]`;
      case 'host':
        throw new TypeError('A shader cannot call the host.');
    }
  }

  /** Everything is a `var`, so what a guard defines outlives it. */
  function block(statements: ShaderBlock, fixed = 0): string {
    const lines: string[] = [];
    let uncounted = fixed;
    const count = () => {
      if (uncounted > 0) lines.push(`m.operations += ${uncounted};`);
      uncounted = 0;
    };
    for (const s of statements) {
      if (s.kind === 'let') uncounted += operationsIn(s.operation, precision);
      else if (s.kind === 'barrier') uncounted += BARRIER_OPERATIONS;
      else if (!['variable', 'assign', 'array'].includes(s.kind)) uncounted++;
      if (
        'body' in s ||
        s.kind === 'exit' ||
        s.kind === 'barrier' ||
        (s.kind === 'let' && s.operation.op === 'groupMax')
      )
        count();

      if (s.kind === 'let') lines.push(`var ${code(s.result)} = ${expression(s.operation)};`);
      else if (s.kind === 'variable' || s.kind === 'assign')
        lines.push(`var ${nameOf(s.variable)} = ${code(s.value)};`);
      else if (s.kind === 'array') lines.push(`var a${s.array} = new Array(${s.length});`);
      else if (s.kind === 'storePrivate') lines.push(`m.storeOwn(a${s.array}, ${code(s.index)}, ${code(s.value)});`);
      else if (s.kind === 'storeReal' || s.kind === 'storeTo')
        lines.push(`m.store('${'space' in s ? s.space : 'heap'}', ${code(s.address)}, ${code(s.value)}, ${sites++});`);
      else if (s.kind === 'exit') lines.push(`if (${code(s.condition)}) break;`);
      else if (s.kind === 'barrier') lines.push(`yield [${sites++}, 0];`);
      else if (s.kind === 'when' || s.kind === 'guard') lines.push(`if (${code(s.condition)}) {${block(s.body)}}`);
      else {
        const index = code(s.index);
        const results = s.kind === 'sum' ? s.results.map(code) : [];
        const additions = results.map((result, k) => `${result} += ${code(s.terms[k])};`);
        const adding = results.length * operationsIn({ op: 'real', operator: 'add', args: [] }, precision);
        lines.push(
          ...results.map((result) => `var ${result} = 0;`),
          `for (var ${index} = ${code(s.from)}; ${index} < ${code(s.to)}; ${index} += ${code(s.step)}) {`,
          block(s.body, 2 + adding),
          ...additions,
          '}',
        );
      }
    }
    count();
    return lines.join('\n');
  }

  const source = `return function* (m, ${code(shader.group)}, ${code(shader.local)}) {${block(shader.body)}}`;
  return new Function('functions', 'roundoff', source)(FUNCTIONS, roundoff);
}
