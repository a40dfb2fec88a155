// Translates the operations of a routine, and remembers where each register's value is. Reals and conditions are
// vectors; outside lanes, both halves of a vector are the same.

import type { Bool, Int, Operation, Real, RealOperator, Register } from '../../../src/ir/routine.js';
import { SETTINGS } from '../layout.js';
import { headerWord, type Access } from './access.js';
import { Elementary } from './elementary.js';
import type { FunctionWriter } from './function-writer.js';
import { call, choose, f64x2, get, i32, v128, V128, type Code } from './instructions.js';
import { codeOf, known, uniform, type Integer, type Integers } from './integers.js';
import type { ModuleWriter } from './module-writer.js';

/** By the register of an angle, its reduction. It is valid in the block that made it. */
export type Angles = Map<Real, ReturnType<Elementary['circular']>>;

const CIRCULAR: ReadonlySet<RealOperator> = new Set(['sin', 'cos', 'tan']);

export class Operations {
  /** By variable, its local. */
  readonly variables: number[] = [];
  private readonly ints: Integer[] = [];
  private readonly vectors: Code[] = [];
  private readonly elementary: Elementary;

  constructor(
    private readonly module: ModuleWriter,
    private readonly out: FunctionWriter,
    private readonly integers: Integers,
    private readonly access: Access,
    /** Where they are compiled in. */
    private readonly settings?: Int32Array,
  ) {
    this.elementary = new Elementary(module, out);
  }

  int(value: Int): Integer {
    return typeof value === 'number' ? known(value) : this.ints[value.id];
  }

  vector(value: Real | Bool): Code {
    return typeof value === 'number' ? this.module.constant(value) : this.vectors[value.id];
  }

  bindInt(register: Register, value: Integer): void {
    this.ints[register.id] = value;
  }

  bindVector(register: Register, local: number): void {
    this.vectors[register.id] = get(local);
  }

  define(result: Register, operation: Operation, angles: Angles): void {
    if (result.type === 'int') return this.bindInt(result, this.intOperation(operation));
    if (operation.op === 'real' && CIRCULAR.has(operation.operator)) {
      const [angle] = operation.args;
      if (!angles.has(angle)) angles.set(angle, this.elementary.circular(this.vector(angle)));
    }
    let value: Code = [];
    this.out.scope(() => (value = this.vectorOperation(operation, angles)));
    this.bindVector(result, this.out.local(V128, value));
  }

  private intOperation(operation: Operation): Integer {
    switch (operation.op) {
      case 'int':
        return this.integers.apply(operation.operator, this.int(operation.args[0]), this.int(operation.args[1]));
      case 'setting':
        return this.settings
          ? known(this.settings[operation.index])
          : uniform(this.out.int(headerWord(SETTINGS + 4 * operation.index)));
      case 'loadInt':
        return this.access.loadInt(this.int(operation.args[0]));
      case 'toInt': {
        const lane = (k: number): Code => i32.fromReal(f64x2.lane(this.vector(operation.args[0]), k));
        const first = this.integers.keep(lane(0));
        const { paired } = this.integers;
        return paired
          ? { first, second: this.integers.keep(choose(lane(1), codeOf(first), paired)) }
          : { first, stride: 0 };
      }
      default:
        throw new TypeError(`${operation.op} does not give an integer.`);
    }
  }

  private vectorOperation(operation: Operation, angles: Angles): Code {
    switch (operation.op) {
      case 'real':
        return this.realOperation(operation.operator, operation.args, angles);
      case 'less':
      case 'lessOrEqual':
        return f64x2[operation.op](this.vector(operation.args[0]), this.vector(operation.args[1]));
      case 'finite':
        return f64x2.less(f64x2.abs(this.vector(operation.args[0])), this.vector(Infinity));
      case 'and':
      case 'or':
      case 'not':
        return v128[operation.op](operation.args.map((arg) => this.vector(arg)));
      case 'select': {
        const [condition, a, b] = operation.args;
        return v128.select(this.vector(a), this.vector(b), this.vector(condition));
      }
      case 'toReal': {
        const value = this.int(operation.args[0]);
        const both = f64x2.splat(i32.toReal(codeOf(value.first)));
        return value.stride === 0 ? both : f64x2.withSecond(both, i32.toReal(codeOf(this.integers.second(value))));
      }
      case 'loadReal':
        return this.access.loadReal(this.int(operation.args[0]), operation.fixed);
      case 'loadPrivate':
        return this.access.loadPrivate(operation.array, this.int(operation.args[0]));
      case 'read':
        return get(this.variables[operation.variable]);
      case 'host':
        return this.host(operation.index, operation.args);
      default:
        throw new TypeError(`${operation.op} gives an integer.`);
    }
  }

  private realOperation(operator: RealOperator, operands: readonly Real[], angles: Angles): Code {
    const args = operands.map((operand) => this.vector(operand));
    switch (operator) {
      case 'add':
      case 'sub':
      case 'mul':
      case 'div':
      case 'min':
      case 'max':
      case 'neg':
      case 'abs':
      case 'sqrt':
        return f64x2[operator](args);
      case 'exp':
      case 'log':
      case 'sinh':
      case 'cosh':
      case 'tanh':
      case 'sign':
        return this.elementary[operator](args[0]);
      case 'sech':
        return f64x2.div(this.vector(1), this.elementary.cosh(args[0]));
      case 'pow':
        return this.elementary.pow(args[0], args[1]);
      case 'sin':
      case 'cos':
        return angles.get(operands[0])!(operator);
      case 'tan': {
        const circular = angles.get(operands[0])!;
        return f64x2.div(circular('sin'), circular('cos'));
      }
      case 'roundoff':
        throw new TypeError('The CPU backend does not ask for compensated sums.');
      default:
        return this.elementary.byLane(operator, args);
    }
  }

  private host(index: number, args: readonly Real[]): Code {
    const imported = this.module.import('host', String(index), args.length);
    const lane = (k: number): Code =>
      call(
        imported,
        args.map((arg) => f64x2.lane(this.vector(arg), k)),
      );
    const result = this.out.local(V128, f64x2.splat(lane(0)));
    const { paired } = this.integers;
    if (paired) this.out.when(paired, () => this.out.set(result, f64x2.withSecond(get(result), lane(1))));
    return get(result);
  }
}
