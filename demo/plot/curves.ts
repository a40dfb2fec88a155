import { clamp } from '../page/numbers.js';
import { type Axis, clipped, drawFrame, type Frame } from './axes.js';
import { dot, label, line, type Pen, type Point } from './surface.js';

export interface Curve {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** Its entry in the legend. */
  readonly name?: string;
  /** The points to mark. */
  readonly marks?: readonly Point[];
  readonly isReference?: boolean;
}

const SERIES_COLORS = 4;
/** Canvases drop a path with enormous coordinates. */
const FAR_PIXELS = 1e5;

export function drawCurves(pen: Pen, across: Axis, up: Axis, curves: readonly Curve[]): Frame {
  const frame = drawFrame(pen, across, up);
  let legendEnd = frame.x.pixels[1];
  for (const [index, { x, y, name, marks = [], isReference }] of [...curves.entries()].reverse()) {
    const color = pen.color(isReference ? 'muted' : `series-${index % SERIES_COLORS}`);
    const stroke = (points: readonly Point[]): void => line(pen, points, color, isReference ? 1 : 2);
    const place = ([a, b]: Point): Point => [frame.x.at(a), clamp(frame.y.at(b), -FAR_PIXELS, FAR_PIXELS)];
    const points = Array.from(x, (value, i) => place([value, y[i]]));
    clipped(pen, frame, () => stroke(points));
    for (const mark of marks) dot(pen, place(mark), marks.length > 1 ? 3 : 4.5, color, pen.color('card'));
    if (!name) continue;
    const [start, height] = [legendEnd - pen.context.measureText(name).width, frame.y.pixels[1] - 15];
    label(pen, name, [start, height], { align: 'left', color: pen.color('ink') });
    stroke([
      [start - 20, height],
      [start - 5, height],
    ]);
    legendEnd = start - 32;
  }
  return frame;
}
