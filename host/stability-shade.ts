// What a view of a stability region shows, and its pixels as the CPU makes them.
// shaders/stability-shade.wgsl makes the same pixels on the GPU.

import type { StabilityPolynomial } from '../src/stability/polynomial.js';
import { type Palette, radiusColor } from './formats/stability-palette.js';

export interface Shading {
  readonly polynomial: StabilityPolynomial;
  /** The centres of the pixels, from the left and from the top. */
  readonly re: Float64Array;
  readonly im: Float64Array;
  readonly palette: Palette;
  /** Of the boundary, in pixels. */
  readonly lineWidth: number;
}

/** Colours on each side of a radius of 1. */
const LEVELS = 128;

/** RGBA, for radii from 0 to 2. */
export function colorTable(palette: Palette): Uint8Array<ArrayBuffer> {
  const colors = Array.from({ length: 2 * LEVELS }, (_, level) => [
    ...radiusColor(palette, (level + 0.5) / LEVELS),
    255,
  ]);
  return Uint8Array.from(colors.flat());
}

/** Fills in RGBA pixels. A pixel's distance from the boundary is its radius less 1, over the slope of the radius. */
export function shade(
  { polynomial, re, im, palette, lineWidth }: Shading,
  radii: Float64Array,
  pixels: Uint8ClampedArray,
): void {
  const colors = colorTable(palette);
  const [columns, rows] = [re.length, im.length];
  const excess = (column: number, row: number): number =>
    Math.min(radii[row * columns + column], 2) - 1 - polynomial.slack;
  for (let row = 0, at = 0; row < rows; row++) {
    const [above, below] = [Math.max(row - 1, 0), Math.min(row + 1, rows - 1)];
    for (let column = 0; column < columns; column++, at += 4) {
      const left = Math.max(column - 1, 0);
      const right = Math.min(column + 1, columns - 1);
      const here = excess(column, row);
      const across = (excess(right, row) - excess(left, row)) / (right - left || 1);
      const down = (excess(column, below) - excess(column, above)) / (below - above || 1);
      const distance = Math.abs(here) / Math.max(Math.sqrt(across * across + down * down), 1e-18);
      const ink = Math.max(0, Math.min(1, 0.5 * lineWidth + 0.5 - distance));
      const depth = Math.min(Math.floor(Math.abs(here) * LEVELS), LEVELS - 1);
      const color = 4 * (here > 0 ? LEVELS + depth : LEVELS - 1 - depth);
      for (let k = 0; k < 3; k++) pixels[at + k] = colors[color + k] + ink * (palette.boundary[k] - colors[color + k]);
      pixels[at + 3] = 255;
    }
  }
}
