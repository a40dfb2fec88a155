// The places along one variable that a quadrature or an interpolant must not step over: kinks, poles, narrow humps.

import { substitute } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { Evaluator } from '../expression/evaluate.js';
import { type Expr, callsHost, contains, isConstant, nodesOf } from '../expression/expr.js';
import { Enclosure, type Interval } from '../expression/interval.js';
import { isLinearIn, kinksOf } from '../expression/kinks.js';
import { rootsUnder, typedSwitchOf } from '../expression/switches.js';
import { widthOf } from '../features/bisection.js';
import { type Hazard, hazardsOf } from '../features/hazards.js';
import { findFeatures } from '../features/search.js';
import { findZeros } from '../features/zeros.js';

/** An exponential of a linear argument peaks at an end of the range, where graded panels see this many e-folds. */
const E_FOLDS_AT_END = 1e5;

/** The share of a range that is not searched next to a pole. The graded panels there hold a hundred samples. */
const BESIDE_POLE = 2 ** -16;

export interface Marks {
  /** Kinks, jumps, knots of data and the ends of narrow humps, in any order. Some may lie outside the range. */
  readonly cuts: number[];
  /** Whether one panel's samples would show all that happens. */
  readonly tame: boolean;
  /** Whether a search ran out of budget. */
  readonly unfinished: boolean;
}

interface Searched extends Omit<Marks, 'tame'> {
  /** The values of the inputs that matter. */
  readonly key: string;
  readonly range: Interval;
}

const isExponential = (node: Expr): boolean => node.kind === 'call' && node.name === 'exp';

export class Landmarks {
  /** Switches and data whose argument is linear: `line` gives that and its slope. */
  private readonly kinks: { readonly line: Evaluator; readonly levels: ArrayLike<number> & Iterable<number> }[];
  /** The arguments of the other switches. */
  private readonly curved: Expr[];
  /** What lies under roots, quotients and logarithms. */
  private readonly roots: { readonly root: Expr; readonly line?: Evaluator }[];
  private readonly nodes: Expr[];
  private watching?: { readonly parameters: string; readonly hazards: readonly Hazard[]; readonly bounds: Enclosure };
  /** The last search, which serves again if the inputs are the same and the range lies within it. */
  private searched?: Searched;
  private readonly isUsed: readonly boolean[];

  constructor(
    private readonly exprs: readonly Expr[],
    private readonly variable: Expr,
    private readonly inputs: readonly Expr[],
  ) {
    const lineOf = (argument: Expr): Evaluator =>
      new Evaluator([argument, derivative(argument, variable)], [variable, ...inputs]);
    this.nodes = nodesOf(exprs).filter((node) => contains(node, variable));
    this.kinks = kinksOf(exprs, variable, Infinity).map(({ argument, levels }) => ({ line: lineOf(argument), levels }));
    this.curved = this.nodes
      .flatMap((node) => typedSwitchOf(node)?.argument ?? [])
      .filter((argument) => !this.isLinear(argument) && !callsHost(argument));
    this.roots = this.nodes
      .flatMap(rootsUnder)
      .filter((root) => contains(root, variable) && !callsHost(root))
      .map((root) => ({ root, line: this.isLinear(root) ? lineOf(root) : undefined }));
    this.isUsed = inputs.map((input) => exprs.some((expr) => contains(expr, input)));
  }

  private isLinear(expr: Expr): boolean {
    return isLinearIn(expr, this.variable);
  }

  private bound(expr: Expr, args: readonly number[]): Expr {
    return substitute(
      expr,
      this.inputs.map((input, i) => [input, args[i]]),
    );
  }

  /** Every knot of data is a cut, and the kinks and poles of a linear argument have formulas. */
  private isKnownOutright({ node, argument, roughAtZero }: Hazard): boolean {
    if (roughAtZero || node.kind === 'external') return this.isLinear(argument);
    const [base, exponent] = node.args;
    return node.kind === 'power' && !isConstant(exponent) && !contains(exponent, this.variable) && this.isLinear(base);
  }

  private watch(args: readonly number[]): { hazards: readonly Hazard[]; bounds: Enclosure } {
    const named = this.inputs.flatMap((input, i) =>
      input.kind === 'symbol' && isConstant(input) ? [[input.name, args[i]] as const] : [],
    );
    const parameters = named.join();
    if (this.watching?.parameters !== parameters) {
      const hazards = this.nodes
        .flatMap((node) => hazardsOf(node, new Map(named), Number.EPSILON))
        .filter((hazard) => !this.isKnownOutright(hazard));
      const bounds = new Enclosure(
        [...this.exprs, ...hazards.map(({ argument }) => argument)],
        [this.variable, ...this.inputs],
      );
      this.watching = { parameters, hazards, bounds };
    }
    return this.watching;
  }

  private search([from, to]: Interval, args: readonly number[]): Searched {
    const key = args.filter((_, i) => this.isUsed[i]).join();
    const last = this.searched?.key === key ? this.searched : undefined;
    if (last && from >= last.range[0] && to <= last.range[1]) return last;
    // A range that creeps on with each call is searched well ahead.
    const creeps = last && from <= last.range[1] && to >= last.range[0];
    const ahead = (grows: boolean): number => (grows ? to - from : 0);
    const range: Interval = creeps ? [from - ahead(from < last.range[0]), to + ahead(to > last.range[1])] : [from, to];
    const { narrow, unfinished } = findFeatures(
      this.exprs.map((expr) => this.bound(expr, args)),
      [this.variable],
      [range],
    );
    const zeros = this.curved.map((argument) => findZeros(this.bound(argument, args), this.variable, range, new Map()));
    return (this.searched = {
      key,
      range,
      cuts: [...narrow.flatMap(({ sides }) => sides.get(this.variable.key)!), ...zeros.flatMap(({ places }) => places)],
      unfinished: unfinished.length > 0 || zeros.some(({ complete }) => !complete),
    });
  }

  /** The places where a linear argument meets a kink or a knot. */
  linearKinks(args: readonly number[]): number[] {
    return this.kinks.flatMap(({ line, levels }) => {
      const [[atZero], [slope]] = line.over(1, [0, ...args]);
      return Array.from(levels, (level) => (level - atZero) / slope);
    });
  }

  /** What only a search finds, in a finite range. Nothing is searched where the bounds are tame or flat at once. */
  within(range: Interval, args: readonly number[]): Marks {
    const { hazards, bounds } = this.watch(args);
    if (hazards.length === 0) return { cuts: [], tame: true, unfinished: false };
    const points = args.map((value): Interval => [value, value]);
    const { lo, hi, partial } = bounds.over([range, ...points]);
    const rangeOf = (expr: Expr): Interval => [lo[bounds.indexOf(expr)], hi[bounds.indexOf(expr)]];
    const wild = hazards.filter(({ argument, isTame }) => !isTame(rangeOf(argument)));
    const isSeen = ({ node, argument }: Hazard): boolean =>
      isExponential(node) && this.isLinear(argument) && widthOf(rangeOf(argument)) <= E_FOLDS_AT_END;
    const isFlat = this.exprs.every((expr) => widthOf(rangeOf(expr)) === 0 && !partial[bounds.indexOf(expr)]);
    if (isFlat || wild.every(isSeen)) return { cuts: [], tame: wild.length === 0, unfinished: false };
    // Towards a pole at an end a search would halve a hundred times, where graded panels do as well.
    const [from, to] = range.map((end, i) => {
      const isPole = this.exprs.some((expr) => bounds.over([[end, end], ...points]).partial[bounds.indexOf(expr)]);
      return isPole ? end + (1 - 2 * i) * BESIDE_POLE * widthOf(range) : end;
    });
    const { cuts, unfinished } = this.search([from, to], args);
    return { cuts, unfinished, tame: false };
  }

  /** The poles and branch points inside a range, in order. Those of curved arguments take a search of a finite range. */
  singularIn([from, to]: Interval, args: readonly number[], searches: boolean): number[] {
    const places = this.roots.flatMap(({ root, line }) => {
      if (!line) return searches ? findZeros(this.bound(root, args), this.variable, [from, to], new Map()).places : [];
      const [[atZero], [slope]] = line.over(1, [0, ...args]);
      return -atZero / slope;
    });
    return [...new Set(places)].filter((place) => place > from && place < to).toSorted((a, b) => a - b);
  }
}
