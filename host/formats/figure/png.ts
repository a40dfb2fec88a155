// Draws a figure as PNG.

import { encode } from 'fast-png';
import type { Bytes } from '../npy.js';
import { type Coverage, dashes, fillCoverage, strokeCoverage } from './coverage.js';
import type { Figure } from './figure.js';
import { layOut } from './layout.js';
import { PLOT_WIDTH } from './panel.js';
import type { Box, Picture, Polyline, Shape } from './scene.js';
import { readColor } from './shading.js';
import { textOutlines } from './text.js';

/** Pixels per figure unit: about 400 dots an inch across one column of a journal. */
const SCALE = 3;
const LARGEST_SCALE = 11;

/** The pixels across a plot in a PNG. A raster with more samples than this makes the picture larger. */
const PLOT_PIXELS = SCALE * PLOT_WIDTH;

class Canvas {
  readonly box: Box;
  readonly data: Uint8Array;

  constructor(
    size: Box,
    private readonly scale: number,
  ) {
    this.box = this.pixelBox(size);
    this.data = new Uint8Array(3 * this.box.width * this.box.height).fill(255);
  }

  draw(shape: Shape): void {
    if (shape.kind === 'picture') return this.paste(shape);
    if (shape.kind === 'text') {
      return this.blend(fillCoverage(this.pixelLines(textOutlines(shape)), 'non-zero', this.box), shape.color);
    }
    const clip = shape.clip ? this.pixelBox(shape.clip) : this.box;
    if (shape.kind === 'fill') {
      return this.blend(fillCoverage(this.pixelLines(shape.lines), 'even-odd', clip), shape.color, shape.opacity);
    }
    const { dash } = shape;
    const lines = dash ? shape.lines.flatMap((line) => dashes(line, ...dash)) : shape.lines;
    this.blend(strokeCoverage(this.pixelLines(lines), shape.width * this.scale, clip), shape.color);
  }

  private pixelBox({ left, top, width, height }: Box): Box {
    const { scale } = this;
    return { left: left * scale, top: top * scale, width: width * scale, height: height * scale };
  }

  private pixelLines(lines: readonly Polyline[]): Polyline[] {
    return lines.map((line) => line.map((value) => value * this.scale));
  }

  private paste(picture: Picture): void {
    const { left, top, width, height } = this.pixelBox(picture.box);
    const pixels = picture.pixels(width, height);
    for (let row = 0; row < height; row++) {
      this.data.set(pixels.subarray(3 * row * width, 3 * (row + 1) * width), 3 * ((top + row) * this.box.width + left));
    }
  }

  private blend({ left, top, width, height, shares }: Coverage, color: string, opacity = 1): void {
    const { r, g, b, opacity: own } = readColor(color);
    const channels = [r, g, b];
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const share = Math.min(1, shares[row * width + column]) * opacity * own;
        if (share <= 0) continue;
        const at = 3 * ((top + row) * this.box.width + left + column);
        for (let k = 0; k < 3; k++) this.data[at + k] += Math.round(share * (channels[k] - this.data[at + k]));
      }
    }
  }
}

export function figurePng(figure: Figure): Bytes {
  const { width, height, shapes } = layOut(figure);
  const samples = Math.max(PLOT_PIXELS, ...figure.panels.map(({ raster }) => raster?.x.length ?? 0));
  const canvas = new Canvas(
    { left: 0, top: 0, width, height },
    Math.min(LARGEST_SCALE, Math.ceil(samples / PLOT_WIDTH)),
  );
  for (const shape of shapes) canvas.draw(shape);
  return encode({ width: canvas.box.width, height: canvas.box.height, data: canvas.data, channels: 3 }) as Bytes;
}
