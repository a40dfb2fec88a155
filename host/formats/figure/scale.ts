// An axis with its range settled: where values fall, and the ticks and label that explain it.

import { range as integers, tickStep, ticks } from 'd3-array';
import { type FigureAxis, type Interval, type Label, type Run, runsOf } from './figure.js';

export interface Tick {
  readonly share: number;
  /** Minor ticks have none. */
  readonly label?: Label;
}

export interface Scale {
  /** 0 at the start of the axis and 1 at its end. */
  share(value: number): number;
  readonly ticks: readonly Tick[];
  readonly label: Label;
}

/** Data that varies by less than this share of its size is rounding noise on a constant. */
const CONSTANT = 1e-13;
/** Ticks that agree in more digits than this are shown as differences from an offset. */
const SHARED_DIGITS = 4;

const withMinus = (text: string): string => text.replace('-', '−');
const powerOfTen = (exponent: number): Run[] => [{ text: '10' }, { text: withMinus(`${exponent}`), raised: true }];
const decade = (value: number): number => Math.floor(Math.log10(value) + 1e-9);

/** The room above and below curves, as a share of their range. */
export const CURVE_MARGIN = 0.05;

/** The range of the finite values that `visit` passes on, widened by `margin` of its length and never empty. */
export function extent(visit: (take: (value: number) => void) => void, margin: number, log = false): Interval {
  let [low, high] = [Infinity, -Infinity];
  visit((value) => {
    if (!Number.isFinite(value) || (log && value <= 0)) return;
    if (value < low) low = value;
    if (value > high) high = value;
  });
  if (low > high) return log ? [0.1, 10] : [-1, 1];
  if (log) {
    const factor = Math.max(10 ** (margin * (Math.log10(high) - Math.log10(low))), high < 2 * low ? 2 : 1);
    return [low / factor, high * factor];
  }
  const size = Math.max(-low, high);
  if (size < 1e-300) return [-1, 1];
  const pad = high - low > CONSTANT * size ? margin * high - margin * low : size / 10;
  return [Math.max(low - pad, -Number.MAX_VALUE), Math.min(high + pad, Number.MAX_VALUE)];
}

function linearScale(label: Label, [from, to]: Interval, count: number): Scale {
  // Halves keep the length finite for any finite ends.
  const half = to / 2 - from / 2;
  const share = (value: number): number => (value / 2 - from / 2) / half;
  const shifted = half < Math.max(-from, to) * 10 ** -SHARED_DIGITS;
  const offset = shifted ? roundestBetween(from, to) : 0;
  const magnitude = decade(Math.max(offset - from, to - offset));
  const exponent = magnitude < -2 || magnitude > 4 ? magnitude : 0;
  const unit = 10 ** exponent;
  const [low, high] = [(from - offset) / unit, (to - offset) / unit];
  const decimals = Math.max(0, -decade(tickStep(low, high, count)));
  let runs = runsOf(label);
  if (shifted) runs = [...runs, { text: ` ${offset < 0 ? '+' : '−'} ${withMinus(`${Math.abs(offset)}`)}` }];
  if (shifted && exponent !== 0) runs = [{ text: '(' }, ...runs, { text: ')' }];
  if (exponent !== 0) runs = [...runs, { text: ' / ' }, ...powerOfTen(exponent)];
  return {
    share,
    label: runs,
    ticks: ticks(low - 1e-9 * (high - low), high + 1e-9 * (high - low), count).map((value) => ({
      share: (value - low) / (high - low),
      label: withMinus(value.toFixed(decimals)),
    })),
  };
}

/** The number with the fewest digits in or just beside the range. */
function roundestBetween(from: number, to: number): number {
  const middle = from / 2 + to / 2;
  const rounded = integers(1, 18).map((digits) => Number(middle.toPrecision(digits)));
  return rounded.find((value) => Math.abs(value - middle) <= to - from) ?? middle;
}

function logScale(label: Label, [from, to]: Interval, count: number): Scale {
  const [low, high] = [Math.log10(from), Math.log10(to)];
  const share = (value: number): number => (Math.log10(value) - low) / (high - low);
  const stride = Math.max(1, Math.ceil((high - low) / (count + 2)));
  const plain = low >= -3 && high <= 4;
  // With under two decades, the powers of ten alone are too few to read the axis by.
  const named = high - low < 2 ? [1, 2, 5] : [1];
  const marks = integers(Math.floor(low), Math.ceil(high) + 1).flatMap((exponent) =>
    integers(1, stride === 1 ? 10 : 2).map((digit): Tick => {
      const value = Number(`${digit}e${exponent}`);
      const power = [...(digit > 1 ? [{ text: `${digit}×` }] : []), ...powerOfTen(exponent)];
      const shown = exponent % stride === 0 && named.includes(digit);
      return { share: share(value), label: shown ? (plain ? `${value}` : power) : undefined };
    }),
  );
  return { share, label, ticks: marks.filter((tick) => Math.abs(tick.share - 0.5) <= 0.5 + 1e-9) };
}

/** `count` is roughly how many labelled ticks there is room for. */
export function makeScale({ label, log }: FigureAxis, range: Interval, count: number): Scale {
  return (log ? logScale : linearScale)(label, range, count);
}
