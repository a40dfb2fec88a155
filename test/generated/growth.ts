// Problems in which the equation amplifies what long steps damp, or the error is not where the difference is.

import { onLine, planar } from '../solve/harness.js';
import { type Families, between, decades, oneOf } from './draw.js';

const { cos, tan, atan, exp, log, sqrt, PI } = Math;

export const GROWTH: Families = {
  'unstable equilibrium'() {
    const [level, seed, end] = [between(-3, 3), decades(-6, -3), decades(1.5, 3.5)];
    const departure = [log(1 / seed)].filter((t) => t < end);
    return oneOf(
      [
        onLine(`y(t) = ${level} + ${seed} + int((y(s) - (${level}))*(1 + (${level}) - y(s)), s, 0, t)`, end),
        (t) => level + 1 / (1 + (1 / seed - 1) * exp(-t)),
        departure,
        { finest: -7 },
      ],
      [
        onLine(`y'(t) = -sin(y(t))`, end, { initial: `pi - ${seed}` }),
        (t) => 2 * atan(exp(-t) / tan(seed / 2)),
        departure,
        { finest: -7 },
      ],
    );
  },
  'exact equilibrium'() {
    const [level, rate] = [between(-3, 3), decades(1, 4)];
    const parameters = { c: level, k: rate };
    const problem = oneOf(
      onLine("y' = k*(y - c)*(y^2 + 1)", 10, { initial: 'c', parameters }),
      onLine('y(t) = c + k*int(sin(y(s) - c)/sqrt(t - s), s, 0, t)', 10, { parameters }),
      onLine("y' = k*(exp(y - c) - 1)", 10, { initial: 'c', parameters }),
      onLine(["p' = k*(p - c)*(2 + q)", "q' = sin(p - q)"], 10, { initial: ['c', 0], parameters }),
      { ...planar('k*(u(z,s)^2 - c^2)*c', 'c'), parameters },
    );
    return [problem, () => level];
  },
  'unstable focus'() {
    const [a, w, seed] = [between(0.1, 1), between(0.5, 3), decades(-6, -3)];
    const [p, q] = ['(p(t) - 1)', '(q(t) - 2)'];
    const gain = `${a}*(1 - ${p}^2 - ${q}^2)`;
    return [
      onLine([`p'(t) = ${gain}*${p} - ${w}*${q}`, `q'(t) = ${gain}*${q} + ${w}*${p}`], between(100, 300), {
        initial: [`1 + ${seed}`, 2],
      }),
      (t) => 1 + cos(w * t) / sqrt(1 + (seed ** -2 - 1) * exp(-2 * a * t)),
      [],
      { finest: -6 },
    ];
  },
  'planar equilibrium'() {
    const [seed, end] = [decades(-6, -3), decades(1.5, 2.7)];
    return [
      {
        equation: `u(x,t) = 1 - ${seed} + int((1 + x)*u(x,s)*(u(x,s) - 1), s, 0, t)`,
        domain: { x: [0, 1], t: [0, end] },
      },
      (x, t) => 1 / (1 + (seed / (1 - seed)) * exp((1 + x) * t)),
      [[0.3, log(1 / seed) / 1.3]],
      { finest: -6 },
    ];
  },
  'large solution through zero'() {
    const [size, w] = [decades(2, 6), between(0.5, 3)];
    const zeros = [0.5, 1.5, 2.5].map((turns) => (turns * PI) / w).filter((t) => t < 10);
    return [
      onLine(`y(t) = ${size} - ${w}^2*int((t - s)*y(s), s, 0, t)`, 10),
      (t) => size * cos(w * t),
      zeros,
      { finest: -7 },
    ];
  },
  'slowly converging start'() {
    const [p, a] = [between(0.2, 0.93), decades(-4, -0.5)];
    return [
      onLine(`y(t) = 1 - ${a}*int(s^-${p}*y(s), s, 0, t)`),
      (t) => exp((-a * t ** (1 - p)) / (1 - p)),
      [1e-30, 1e-12, 1e-6],
      { finest: -7 },
    ];
  },
};
