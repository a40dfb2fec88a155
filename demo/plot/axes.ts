// Scales, ticks and the frame of a plot.

import { extent as extentOfValues } from '../../host/formats/figure/scale.js';
import { ticks } from 'd3-array';
import { numeral } from '../page/numbers.js';
import { label, line, type Pen } from './surface.js';

export type Range = readonly [from: number, to: number];

/** Maps a range of values to a range of pixels. */
export class Scale {
  constructor(
    readonly range: Range,
    readonly pixels: Range,
  ) {}

  at(value: number): number {
    const { range } = this;
    return this.atShare((value - range[0]) / (range[1] - range[0]));
  }

  atShare(share: number): number {
    return this.pixels[0] + share * (this.pixels[1] - this.pixels[0]);
  }

  shareAt(pixel: number): number {
    return (pixel - this.pixels[0]) / (this.pixels[1] - this.pixels[0]);
  }

  /** Round values about `spacing` pixels apart, or further if their labels lie side by side and need the room. */
  ticks(spacing: number, pixelsPerLetter = 0): { pixel: number; text: string }[] {
    const length = Math.abs(this.pixels[1] - this.pixels[0]);
    const every = (room: number): { pixel: number; text: string }[] =>
      ticks(...this.range, Math.max(2, length / room)).map((value) => ({
        pixel: this.at(value),
        text: numeral(value, 15),
      }));
    const longest = Math.max(0, ...every(spacing).map(({ text }) => text.length));
    return every(Math.max(spacing, pixelsPerLetter * longest));
  }
}

/** The range of the finite values, widened by `margin` of its length. It is never empty. */
export const extent = (lists: readonly Iterable<number>[], margin = 0): Range =>
  extentOfValues((take) => {
    for (const list of lists) for (const value of list) take(value);
  }, margin);

export interface Axis {
  readonly name: string;
  readonly range: Range;
}

export interface Frame {
  readonly x: Scale;
  readonly y: Scale;
}

const MARGIN = { top: 30, bottom: 42, left: 40 };
export const TICK_SPACING = { x: 70, y: 55 };
export const LETTER_ROOM = 14;

export function widestTick({ context }: Pen, scale: Scale): number {
  return Math.max(0, ...scale.ticks(TICK_SPACING.y).map(({ text }) => context.measureText(text).width));
}

export const verticalScale = ({ height }: Pen, range: Range): Scale =>
  new Scale(range, [height - MARGIN.bottom, MARGIN.top]);

/** Draws the grid, ticks and names, and leaves `right` pixels free. */
export function drawFrame(pen: Pen, across: Axis, up: Axis, right = 12): Frame {
  const y = verticalScale(pen, up.range);
  const x = new Scale(across.range, [Math.max(MARGIN.left, Math.ceil(widestTick(pen, y)) + 10), pen.width - right]);
  const [[left, end], [bottom, top]] = [x.pixels, y.pixels];
  for (const { pixel, text } of x.ticks(TICK_SPACING.x, LETTER_ROOM)) {
    line(
      pen,
      [
        [pixel, top],
        [pixel, bottom + 4],
      ],
      pen.color('line'),
    );
    label(pen, text, [pixel, bottom + 14]);
  }
  for (const { pixel, text } of y.ticks(TICK_SPACING.y)) {
    line(
      pen,
      [
        [left - 4, pixel],
        [end, pixel],
      ],
      pen.color('line'),
    );
    label(pen, text, [left - 8, pixel], { align: 'right' });
  }
  label(pen, across.name, [(left + end) / 2, bottom + 32], { isFormula: true });
  label(pen, up.name, [left, top - 16], { align: 'left', isFormula: true });
  return { x, y };
}

export function clipped({ context }: Pen, { x, y }: Frame, draw: () => void): void {
  context.save();
  context.beginPath();
  context.rect(x.pixels[0], y.pixels[1], x.pixels[1] - x.pixels[0], y.pixels[0] - y.pixels[1]);
  context.clip();
  draw();
  context.restore();
}
