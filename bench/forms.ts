// What complex values and triangles cost, against the real problem on a square that is most like each.

import { type Problem, type SolveOptions, solve } from '../host/node.js';
import { median } from './measure.js';
import { printHead, printRow, rounded, time } from './markdown.js';

interface Pair {
  readonly name: string;
  readonly form: Problem;
  readonly twin: Problem;
  readonly options: SolveOptions;
}

/** The equation with the factor c, as -0.3 + 2i and as -2. */
function complexPair(name: string, problem: Problem, options: SolveOptions): Pair {
  const form = { ...problem, complex: true, parameters: { c: '-0.3 + 2i' } };
  return { name, form, twin: { ...problem, parameters: { c: -2 } }, options };
}

/** The equation with the lower limit LOW, as s on the triangle and as 0 on the square. */
function trianglePair(name: string, equation: string, options: SolveOptions): Pair {
  const on = (low: string, end: string): Problem => ({
    equation: equation.replaceAll('LOW', low),
    domain: { t: [0, 1], s: [0, end] },
  });
  return { name, form: on('s', 't'), twin: on('0', '1'), options };
}

const SQUARE = { x: [0, 1], t: [0, 1] };
const RESOLVENT = 'R(t,s) = cos(t - s) + int(cos(t - r)*R(r,s), r, LOW, t)';

const PAIRS: readonly Pair[] = [
  complexPair(
    'Complex: 1D, exponential kernel',
    { equation: 'y(t) = 1 + int(exp(c*(t - s))*y(s), s, 0, t)', domain: { t: [0, 2] } },
    { steps: 50_000 },
  ),
  complexPair(
    'Complex: 1D, fractional Riccati',
    { equation: 'h(t) = int((t - s)^-0.4*(c*h(s) + h(s)^2/10 - 1), s, 0, t)', domain: { t: [0, 1] } },
    { steps: 1000 },
  ),
  complexPair(
    'Complex: 2D, linear, trapezoid',
    { equation: 'u_xt = c*u', domain: SQUARE, given: ['u(0,t) = 1', 'u(x,0) = 1'] },
    { method: 'trapezoid', steps: 2500 },
  ),
  complexPair(
    'Complex: 2D, cubic, collocation',
    { equation: 'u_xt = c*abs(u)^2*u', domain: SQUARE, given: ['u(0,t) = 1', 'u(x,0) = 1'] },
    { steps: 150 },
  ),
  trianglePair('Triangle: resolvent, trapezoid', RESOLVENT, { method: 'trapezoid', steps: 1500 }),
  trianglePair('Triangle: resolvent, collocation', RESOLVENT, { steps: 150 }),
  trianglePair('Triangle: backstepping, collocation', 'G(t,s) = s - t + int(int(G(r,q), q, 0, s), r, LOW, t)', {
    steps: 150,
  }),
];

export async function compareForms(): Promise<void> {
  printHead('Complex values and triangles', ['Problem', 'Steps', 'Time', 'Real, on the square', 'Ratio']);
  for (const { name, form, twin, options } of PAIRS) {
    const timed = (problem: Problem): Promise<{ seconds: number }> =>
      median(5, async () => (await solve(problem, { ...options, backend: 'cpu', estimate: false })).report);
    const [own, plain] = [(await timed(form)).seconds, (await timed(twin)).seconds];
    printRow([name, `${options.steps}`, time(own), time(plain), rounded(own / plain)]);
  }
}
