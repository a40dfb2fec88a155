import { rgb } from 'd3-color';
import { interpolateViridis } from 'd3-scale-chromatic';
import { clamp } from '../page/numbers.js';
import {
  type Axis,
  drawFrame,
  extent,
  type Frame,
  type Range,
  TICK_SPACING,
  verticalScale,
  widestTick,
} from './axes.js';
import { label, type Pen } from './surface.js';

const LEVELS = 256;
const PALETTE = Array.from({ length: LEVELS }, (_, level) => rgb(interpolateViridis((level + 0.5) / LEVELS)));
const BAR = { gap: 14, width: 12, labelGap: 6 };

/** `shareAt` counts rows from the bottom. */
function colored(width: number, height: number, shareAt: (column: number, row: number) => number): OffscreenCanvas {
  const image = new ImageData(width, height);
  for (let row = height - 1, at = 0; row >= 0; row--)
    for (let column = 0; column < width; column++, at += 4) {
      const share = shareAt(column, row);
      if (Number.isNaN(share)) continue;
      const { r, g, b } = PALETTE[clamp(Math.floor(share * LEVELS), 0, LEVELS - 1)];
      image.data[at] = r;
      image.data[at + 1] = g;
      image.data[at + 2] = b;
      image.data[at + 3] = 255;
    }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  return canvas;
}

const COLOR_BAR = colored(1, LEVELS, (_, row) => (row + 0.5) / LEVELS);

/** Values on an even grid, the first variable across and the second up. */
export class HeatMap {
  readonly range: Range;
  private readonly image: OffscreenCanvas;

  constructor(
    private readonly name: string,
    values: Float64Array,
    columns: number,
    extremes: Range,
  ) {
    const rows = values.length / columns;
    const [low, high] = (this.range = extent([extremes]));
    this.image = colored(columns, rows, (column, row) => (values[column * rows + row] - low) / (high - low));
  }

  draw(pen: Pen, across: Axis, up: Axis): Frame {
    const { image } = this;
    const bar = verticalScale(pen, this.range);
    const barRoom = BAR.gap + BAR.width + BAR.labelGap + Math.max(26, Math.ceil(widestTick(pen, bar)));
    const frame = drawFrame(pen, across, up, barRoom);
    const [[left, right], [bottom, top]] = [frame.x.pixels, frame.y.pixels];
    pen.context.imageSmoothingQuality = 'high';
    // The first and last samples lie on the edges, so half of their pixels is outside.
    pen.context.drawImage(image, 0.5, 0.5, image.width - 1, image.height - 1, left, top, right - left, bottom - top);
    pen.context.drawImage(COLOR_BAR, right + BAR.gap, top, BAR.width, bottom - top);
    for (const { pixel, text } of bar.ticks(TICK_SPACING.y))
      label(pen, text, [right + BAR.gap + BAR.width + BAR.labelGap, pixel], { align: 'left' });
    label(pen, this.name, [right + BAR.gap + BAR.width / 2, top - 16], { isFormula: true });
    return frame;
  }
}
