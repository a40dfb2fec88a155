// The plain kinds of equation, from stiff to singular.

import { onLine, planar } from '../solve/harness.js';
import { type Families, between, decades } from './draw.js';

const { sin, cos, exp, sqrt, abs, tanh } = Math;

/** Σ z^k / Γ(1 + k/2), the solution of Abel's equation of the second kind. */
function mittagLeffler(z: number): number {
  let [total, even, odd] = [0, 1, (2 * z) / sqrt(Math.PI)];
  for (let k = 1; k < 60; k++) [total, even, odd] = [total + even + odd, (even * z * z) / k, (odd * z * z) / (k + 0.5)];
  return total;
}

export const SMOOTH: Families = {
  stiff() {
    const a = decades(1, 6);
    return [
      onLine(`y(t) = 2 + sin(t) - ${a}*int(y(s) - sin(s) - 1, s, 0, t)`, between(1, 5)),
      (t) => 1 + sin(t) + exp(-a * t),
    ];
  },
  oscillatory() {
    const w = decades(0, 2);
    return [onLine(`y(t) = 1 - ${w}^2*int((t - s)*y(s), s, 0, t)`, between(1, 3)), (t) => cos(w * t)];
  },
  growing() {
    const a = between(1, 40);
    return [onLine(`y(t) = 1 + ${a}*int(y(s), s, 0, t)`, between(1, 5)), (t) => exp(a * t)];
  },
  scaled() {
    const [c, length] = [decades(-60, 60), decades(-8, 8)];
    return [onLine(`y(t) = ${c} - int(y(s)^2, s, 0, t)/(${c}*${length})`, 3 * length), (t) => c / (1 + t / length)];
  },
  'far from zero'() {
    const start = decades(1, 4);
    return [
      { equation: `y(t) = 1 - int(exp(s - t)*y(s), s, ${start}, t)`, domain: { t: [start, start + 4] } },
      (t) => (1 + exp(-2 * (t - start))) / 2,
    ];
  },
  'first kind'() {
    const [a, w] = [between(0.2, 3), between(0.5, 12)];
    return [
      onLine(
        `(${a}*cos(${w}*t) + ${w}*sin(${w}*t) - ${a}*exp(-${a}*t))/(${a}^2 + ${w}^2) = int(exp(${a}*(s - t))*y(s), s, 0, t)`,
        2,
      ),
      (t) => cos(w * t),
    ];
  },
  delay() {
    const [a, tau] = [between(-2, 2), between(0.3, 1)];
    const exact = (t) => {
      let total = 0;
      for (let k = 0, factorial = 1; t >= (k - 1) * tau; factorial *= ++k)
        total += (a * (t - (k - 1) * tau)) ** k / factorial;
      return total;
    };
    return [onLine(`y(t) = 1 + (${a})*int(y(s), s, -${tau}, t - ${tau})`, between(2, 3), { history: '1' }), exact];
  },
  kinked() {
    const c = between(0.1, 0.9);
    const kink = (t) => abs(t * t - c);
    return [onLine(`y(t) = abs(t^2 - ${c}) + int(sin(y(s) - abs(s^2 - ${c})), s, 0, t)`), kink];
  },
  layer() {
    const [c, a] = [between(0.2, 0.8), decades(1, 4)];
    return [
      onLine(
        `y(t) = tanh(-${a}*${c}) + ${a}*int(1 - tanh(${a}*(s - ${c}))^2 + (tanh(${a}*(s - ${c})) - y(s))/${a}, s, 0, t)`,
      ),
      (t) => tanh(a * (t - c)),
    ];
  },
  pulse() {
    const [c, width] = [between(0.1, 0.9), decades(-5, -1.5)];
    const pulse = (at) => `exp(-((${at} - ${c})/${width})^2)`;
    const forcing = `1 + ${pulse('t')} - t - ${width}*sqrt(pi)/2*(erf((t - ${c})/${width}) + erf(${c}/${width}))`;
    return [
      onLine(`y(t) = ${forcing} + int(y(s), s, 0, t)`),
      (t) => 1 + exp(-(((t - c) / width) ** 2)),
      [c, c + width / 2],
    ];
  },
  'not separable'() {
    const a = between(0.5, 6);
    return [
      onLine(
        `y(t) = 1 + t - log(1 + ${a}*t*(t + t^2/2)) + int(${a}*t*y(s)/(1 + ${a}*t*(s + s^2/2)), s, 0, t)`,
        between(1, 2),
      ),
      (t) => 1 + t,
    ];
  },
  singular() {
    const a = between(-1.5, 1.5);
    return [
      onLine(`y(t) = 1 + (${a})*int(y(s)/sqrt(pi*(t - s)), s, 0, t)`),
      (t) => mittagLeffler(a * sqrt(t)),
      [1e-14, 1e-10, 1e-6],
      { finest: -8 },
    ];
  },
  'planar wave'() {
    const [a, b] = [between(0.5, 12), between(0.5, 4)];
    return [planar(`-${a}*${b}*u(z,s)`, `sin(${a}*x) + sin(${b}*t)`), (x, t) => sin(a * x + b * t)];
  },
  'planar nonlinear'() {
    const [a, c] = [decades(0, 2), between(1, 3)];
    return [
      planar(`-${a}*u(z,s)^2`, `x/(1 + t) + ${a}*x^3*t/(3*(1 + t))`, { x: [0, c], t: [0, 2] }),
      (x, t) => x / (1 + t),
    ];
  },
};
