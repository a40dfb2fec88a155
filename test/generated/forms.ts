// Derivatives, backward axes, triangles and complex values.

import { type Families, between, goursatSeries, oneOf } from './draw.js';

const { sin, cos, exp } = Math;
const PLANE = { finest: -9 };

export const FORMS: Families = {
  'second derivative'() {
    const [w, damping, end] = [between(0.5, 20), between(0, 1), between(1, 4)];
    const exact = (t) => exp(-damping * t) * cos(w * t);
    const at = oneOf(0, end);
    const slope = -damping * exact(at) - w * exp(-damping * at) * sin(w * at);
    return [
      {
        equation: `y'' + 2*${damping}*y' + (${w}^2 + ${damping}^2)*y = 0`,
        domain: { t: [0, end] },
        given: [`y(${at}) = ${exact(at)}`, `y'(${at}) = ${slope}`],
      },
      exact,
    ];
  },
  'partial derivatives'() {
    const [a, b, c] = [between(-2, 2), between(-2, 2), between(-8, 4)];
    const [x0, t0] = [oneOf(0, 1), oneOf(0, 1)];
    return [
      {
        equation: `u_xt - (${b})*u_x - (${a})*u_t = (${c} - (${a})*(${b}))*u`,
        domain: { x: [0, 1], t: [0, 1] },
        given: [`u(${x0},t) = exp(${a * x0} + (${b})*t)`, `u(x,${t0}) = exp(${a}*x + (${b * t0}))`],
      },
      (x, t) => exp(a * x + b * t) * goursatSeries(c * (x - x0) * (t - t0)),
      [],
      PLANE,
    ];
  },
  'Abel inversion'() {
    const [a, radius] = [between(-1, 4), between(0.5, 3)];
    const side = `sqrt(max(0, ${radius}^2 - y^2))`;
    return [
      {
        equation: `4/3*${side}^3 + 16/15*(${a})*${side}^5 = 2*int(f(r)*r/sqrt(r^2 - y^2), r, y, ${radius})`,
        domain: { y: [0, radius] },
      },
      (r) => radius ** 2 - r * r + a * (radius ** 2 - r * r) ** 2,
      [],
      { finest: -6 },
    ];
  },
  resolvent() {
    const [a, w] = [between(-6, 3), between(0.5, 5)];
    const kernel = (t, s) => `(${a})*exp(sin(${w}*${t}) - sin(${w}*${s}))`;
    const integrand = oneOf(`${kernel('t', 'r')}*R(r,s)`, `R(t,r)*${kernel('r', 's')}`);
    return [
      { equation: `R(t,s) = ${kernel('t', 's')} + int(${integrand}, r, s, t)`, domain: { t: [0, 1], s: [0, 't'] } },
      (t, s) => (s > t ? NaN : a * exp(sin(w * t) - sin(w * s) + a * (t - s))),
      [],
      PLANE,
    ];
  },
  backstepping() {
    const c = between(-8, 5);
    // Σ zᵏ/(k!·(k + 1)!), which is I₁(2√z)/√z.
    const series = (z, k = 1) => (k > 40 ? 1 : 1 + (z / (k * (k + 1))) * series(z, k + 1));
    return [
      { equation: `G(x,y) = (${c})*(y - x + int(int(G(r,s), s, 0, y), r, y, x))`, domain: { x: [0, 2], y: [0, 'x'] } },
      (x, y) => (y > x ? NaN : c * (y - x) * series(c * x * y)),
      [],
      PLANE,
    ];
  },
  'complex rotation'() {
    const [w, rate, size] = [between(-30, 30), between(-0.5, -0.01), between(0.1, 1)];
    // It turns at the rate w + |y|².
    const angle = (t) => w * t + (size ** 2 * Math.expm1(2 * rate * t)) / (2 * rate);
    return [
      { equation: `y' = (${rate} + i*(${w} + abs(y)^2))*y`, domain: { t: [0, 2] }, initial: size, complex: true },
      (t) => size * exp(rate * t) * cos(angle(t)),
    ];
  },
};
