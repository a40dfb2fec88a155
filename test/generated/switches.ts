// Jumps and kinks at places that the text does not show.

import { onLine, planar } from '../solve/harness.js';
import { type Families, between, goursatSeries, oneOf } from './draw.js';

const { sin, exp, log, sqrt, abs, floor, max, min, PI } = Math;

/** The integral of sign(sin x) from 0. */
const triangle = (x) => PI - abs(PI - (x - 2 * PI * floor(x / (2 * PI))));

/** A jumping function of `#`, with its integral from 0. */
function jumping() {
  const [c, w, phase] = [between(0.05, 0.95), between(3, 40), between(0.1, 3)];
  return oneOf(
    [`sign(#^2 - ${c})`, (t) => abs(t - sqrt(c)) - sqrt(c)],
    [`sign(exp(-#) - ${c})`, (t) => -log(c) - abs(t + log(c))],
    [`sign(sin(${w}*# + ${phase}))`, (t) => (triangle(w * t + phase) - triangle(phase)) / w],
  );
}

export const SWITCHES: Families = {
  'jumps in a kernel'() {
    const [[text, area], a] = [jumping(), between(-3, 3)];
    return [onLine(`y(t) = 1 + (${a})*int(${text.replace('#', 's')}*y(s), s, 0, t)`), (t) => exp(a * area(t))];
  },
  'jumps in the forcing'() {
    const [w, phase, a] = [between(3, 20), between(0.1, 3), between(0.5, 5)];
    const exact = (t) => {
      let total = exp(-a * t);
      for (let k = 1; (k * PI - phase) / w < t; k++) total += 2 * (-1) ** k * exp(-a * (t - (k * PI - phase) / w));
      return total;
    };
    return [onLine(`y(t) = sign(sin(${w}*t + ${phase})) - ${a}*int(y(s), s, 0, t)`, between(1, 3)), exact];
  },
  'rectified wave'() {
    const w = between(3, 60);
    const area = (t) => (2 * floor((w * t) / PI) + 1 - Math.cos((w * t) % PI)) / w;
    return [
      onLine(`y(t) = 1 - int(${oneOf(`abs(sin(${w}*s))`, `max(sin(${w}*s), -sin(${w}*s))`)}*y(s), s, 0, t)`, 2),
      (t) => exp(-area(t)),
    ];
  },
  'kink in the solution'() {
    const [k, start, level] = [between(0.5, 4), between(0.2, 2), between(-2, 2)];
    const hit = log(1 + k * start) / k;
    return [
      onLine(`y(t) = ${start} + (${level}) - int(1 + ${k}*abs(y(s) - (${level})), s, 0, t)`, 2),
      (t) => level + (t < hit ? exp(k * (hit - t)) - 1 : 1 - exp(k * (t - hit))) / k,
      [hit],
    ];
  },
  'bouncing solution'() {
    // y'' = -y above 0, and -w²y below.
    const w = between(1.5, 6);
    const exact = (t) => {
      const phase = t % (PI + PI / w);
      return phase < PI ? sin(phase) : -sin(w * (phase - PI)) / w;
    };
    return [
      onLine(`y(t) = t - int((t - s)*(max(y(s), 0) + ${w}^2*min(y(s), 0)), s, 0, t)`, between(5, 20)),
      exact,
      [],
      { finest: -10 },
    ];
  },
  'jump in the solution'() {
    const [step, start] = [between(-0.8, 0.8), between(0.1, 1)];
    const hit = start / (1 + step);
    return [
      onLine(`y(t) = ${start} - int(1 + (${step})*sign(y(s)), s, 0, t)`, 1.5 * hit + 0.3),
      (t) => (hit - t) * (t < hit ? 1 + step : 1 - step),
      [hit],
      { finest: -9 },
    ];
  },
  'dry friction'() {
    // Each swing is about a centre that friction shifts, and 2μ smaller than the last, until the spring cannot move it.
    const friction = between(0.08, 0.4);
    const exact = (t) => {
      let turn = 1;
      for (; abs(turn) > friction; t -= PI) {
        const centre = Math.sign(turn) * friction;
        if (t <= PI) return centre + (turn - centre) * Math.cos(t);
        turn = 2 * centre - turn;
      }
      return turn;
    };
    return [
      onLine([`y'(t) = v(t)`, `v'(t) = -y(t) - ${friction}*sign(v(t))`], between(3, 15), { initial: [1, 0] }),
      exact,
      [],
      { finest: -8 },
    ];
  },
  'delayed relay'() {
    const [tau, start] = [between(0.4, 1), between(0.1, 0.9)];
    const exact = (t) =>
      t < start ? start - t : tau - ((2 * tau) / PI) * (PI - triangle((PI / (2 * tau)) * (t - start - tau)));
    return [onLine(`y'(t) = -sign(y(t - ${tau}))`, between(3, 6), { history: start }), exact, [], { finest: -8 }];
  },
  relay() {
    const [speed, force] = [between(0.5, 2), between(0.5, 3)];
    const swing = (2 * speed) / force;
    const exact = (t) => (-1) ** floor(t / swing) * (t % swing) * (speed - (force * (t % swing)) / 2);
    const push = oneOf('sign(y)', '(2*heaviside(y) - 1)', '((y > 0) - (y < 0))');
    const given = ['y(0) = 0', `y'(0) = ${speed}`];
    return [onLine(`y'' = -${force}*${push}`, between(1.2, 3.8) * swing, { given }), exact, [], { finest: -8 }];
  },
  'sliding along a jump'() {
    const [start, gain, w] = [between(0.3, 2), between(1.5, 4), between(0.2, 1.2)];
    return oneOf(
      [
        onLine(`y' = -${gain}*sign(y - sin(${w}*t))`, 1, { initial: start }),
        (t) => max(start - gain * t, sin(w * t)),
        [],
        { finest: -9 },
      ],
      [
        onLine(`y' = ${gain}*(y < ${start}) - ${w}*y*(y >= ${start})`, 2, { initial: 0 }),
        (t) => min(gain * t, start),
        [start / gain].filter((t) => t < 2),
        { finest: -9 },
      ],
    );
  },
  'moving jump'() {
    // The pantograph equation y'(t) = a·q·y(q·t).
    const [a, q] = [between(-4, 3), oneOf(0.5, between(0.1, 0.9))];
    const series = (t, k = 1) => (k > 40 ? 1 : 1 + ((a * t * q ** k) / k) * series(t, k + 1));
    const step = oneOf(`(s < ${q}*t)`, `(1 - sign(s^2 - (${q}*t)^2))/2`);
    return [onLine(`y(t) = 1 + (${a})*int(${step}*y(s), s, 0, t)`, 2), (t) => series(t)];
  },
  'planar moving jump'() {
    const [a, lag] = [between(-3, 3), between(0.2, 0.8)];
    const series = (x, t, k = 1, scale = 1) =>
      t <= k * lag ? 1 : (a * x * (t - k * lag)) ** k / scale + series(x, t, k + 1, scale * (k + 1) ** 2);
    return [planar(`(${a})*(t - s > ${lag})*u(z,s)`), (x, t) => series(x, t), [], { finest: -8 }];
  },
  'folded wave'() {
    const w = between(2, 20);
    const [turns, rest] = [(t) => floor((w * t) / PI + 0.5), (t) => w * t - PI * turns(t)];
    const [text, area] = oneOf(
      [`asin(sin(${w}*s))`, (t) => (turns(t) % 2 ? PI ** 2 / 4 - rest(t) ** 2 / 2 : rest(t) ** 2 / 2) / w],
      [`atan(tan(${w}*s))`, (t) => rest(t) ** 2 / (2 * w)],
      [`sqrt(1 - sin(${w}*s)^2)`, (t) => (2 * turns(t) + sin(rest(t))) / w],
    );
    return [onLine(`y(t) = 1 - int(${text}*y(s), s, 0, t)`, 2), (t) => exp(-area(t))];
  },
  'kinks of a function'() {
    const [w, phase] = [between(3, 20), between(0.1, 3)];
    const rectified = (x) => 2 * floor(x / PI) - Math.cos(x % PI);
    const [f, area] = oneOf(
      [(t) => Math.sign(sin(w * t + phase)), triangle],
      [(t) => abs(sin(w * t + phase)), rectified],
      [(t) => 20 * ((w * t + phase) % 0.1 < 0.005), (x) => floor(x / 0.1) * 0.1 + 20 * min(0.005, x % 0.1)],
    );
    return [
      onLine('y(t) = 1 + int(f(s)*y(s), s, 0, t)', 1, { functions: { f } }),
      (t) => exp((area(w * t + phase) - area(phase)) / w),
      [],
      { finest: -9 },
    ];
  },
  'corner in a function of the lag'() {
    // It lies beyond the middle, so it only ever meets the part of the solution that is still 1.
    const [lag, a, power] = [between(0.52, 0.95), between(-5, 5), oneOf(0, 1)];
    const k = (d) => (d > lag ? a * (d - lag) ** power : 0);
    return [
      onLine('y(t) = 1 + int(k(t - s)*y(s), s, 0, t)', 1, { functions: { k } }),
      (t) => 1 + (a * max(0, t - lag) ** (power + 1)) / (power + 1),
    ];
  },
  'tank that runs empty'() {
    const [level, rate] = [between(0.2, 3), between(0.5, 3)];
    const empty = (2 * sqrt(level)) / rate;
    return [
      onLine(`y' = -${rate}*sqrt(max(y, 0))`, between(1.1, 2) * empty, { initial: level }),
      (t) => level * max(0, 1 - t / empty) ** 2,
      [empty],
      { finest: -9 },
    ];
  },
  'table of the unknown'() {
    const level = between(0.2, 1);
    const data = { f: { axes: [[-1, level, 20]], values: [2 + level, 1, 21 - level] } };
    return [
      onLine("y' = f(y)", 2, { initial: 0, data }),
      (t) => (t < log(1 + level) ? (1 + level) * (1 - exp(-t)) : exp(t) / (1 + level) - 1 + level),
      [log(1 + level)],
      { finest: -9 },
    ];
  },
  'jump along a line'() {
    const [c, slope] = [between(0.2, 0.9), oneOf(1, between(0.5, 2))];
    const typed = (x) => `max(0, ${x} - ${c})^2/${2 * slope}`;
    const forcing = `1 - ${typed(`x + ${slope}*t`)} + ${typed('x')} + ${typed(`${slope}*t`)}`;
    return [planar(`(z + ${slope}*s > ${c})*u(z,s)`, forcing), () => 1, [], { finest: -3.3 }];
  },
  'jumps on a triangle'() {
    const [[text, area], a] = [jumping(), between(-3, 3)];
    return [
      {
        equation: `R(t,s) = 1 + (${a})*int(${text.replace('#', 'r')}*R(r,s), r, s, t)`,
        domain: { t: [0, 1], s: [0, 't'] },
      },
      (t, s) => (s > t ? NaN : exp(a * (area(t) - area(s)))),
      [],
      { finest: -9 },
    ];
  },
  'planar jumps'() {
    const [[p, across], [q, along]] = [jumping(), jumping()];
    return [
      planar(`5*${p.replace('#', 'z')}*${q.replace('#', 's')}*u(z,s)`),
      (x, t) => goursatSeries(5 * across(x) * along(t)),
    ];
  },
};
