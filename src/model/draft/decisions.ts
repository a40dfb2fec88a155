import { InputError } from '../../errors.js';
import { type Parameters, constantValue } from '../../expression/evaluate.js';
import type { Expr } from '../../expression/expr.js';

type Answer = number | boolean;

/**
 * Every question about the parameters' values that shaped a model. The model serves any other values
 * that give the same answers.
 */
export class Decisions {
  private readonly asked: [(parameters: Parameters) => Answer, Answer][] = [];

  constructor(private readonly parameters: Parameters) {}

  decide<T extends Answer>(question: (parameters: Parameters) => T): T {
    const answer = question(this.parameters);
    this.asked.push([question, answer]);
    return answer;
  }

  /** The value of an expression in numbers and parameters. */
  readonly settle = (constant: Expr): number => {
    if (constant.kind === 'number') return constant.value;
    const value = this.decide((parameters) => constantValue(constant, parameters));
    if (Number.isNaN(value))
      throw new InputError('invalid-problem', 'A limit, delay or exponent is undefined for these parameters.');
    return value;
  };

  holdFor(parameters: Parameters): boolean {
    return this.asked.every(([question, answer]) => Object.is(question(parameters), answer));
  }
}
