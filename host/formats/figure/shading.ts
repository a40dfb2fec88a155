// Turns a raster's values into pixels.

import { bisectRight } from 'd3-array';
import { rgb, type RGBColor } from 'd3-color';
import { interpolateViridis } from 'd3-scale-chromatic';
import { InputError } from '../../../src/errors.js';
import type { Interval, Raster } from './figure.js';
import type { Picture } from './scene.js';

/** Odd, so that a constant, which lies mid-range, does not flicker between two colours. */
const LEVELS = 1023;

export function readColor(text: string): RGBColor {
  const color = rgb(text);
  if (!Number.isNaN(color.opacity) && (color.opacity === 0 || !Number.isNaN(color.r))) return color.clamp();
  throw new InputError('invalid-option', `"${text}" is not a colour that figures can use; write it as #rrggbb.`);
}

/** Paints `shareAt(column, row)` in the raster's colours, and NaN in white. */
function paint(
  { colors = interpolateViridis }: Raster,
  width: number,
  height: number,
  shareAt: (column: number, row: number) => number,
): Uint8Array {
  const palette = Array.from({ length: LEVELS }, (_, level) => readColor(colors((level + 0.5) / LEVELS)));
  const pixels = new Uint8Array(3 * width * height).fill(255);
  for (let column = 0; column < width; column++) {
    for (let row = 0; row < height; row++) {
      const share = shareAt(column, row);
      if (Number.isNaN(share)) continue;
      const { r, g, b } = palette[Math.max(0, Math.min(LEVELS - 1, Math.floor(share * LEVELS)))];
      const at = 3 * (row * width + column);
      pixels[at] = r;
      pixels[at + 1] = g;
      pixels[at + 2] = b;
    }
  }
  return pixels;
}

interface Neighbours {
  readonly before: number;
  readonly after: number;
  readonly weight: number;
}

/** The samples on either side of each pixel's centre. */
function locate(samples: ArrayLike<number>, [from, to]: Interval, pixels: number): Neighbours[] {
  return Array.from({ length: pixels }, (_, pixel) => {
    const position = from + ((pixel + 0.5) / pixels) * (to - from);
    const next = bisectRight(samples, position);
    const [before, after] = [Math.max(0, next - 1), Math.min(samples.length - 1, next)];
    const weight = before === after ? 0 : (position - samples[before]) / (samples[after] - samples[before]);
    return { before, after, weight };
  });
}

/** Next to an infinite value, the nearer of the two. */
function mix(a: number, b: number, weight: number): number {
  const mixed = (1 - weight) * a + weight * b;
  return Number.isFinite(mixed) ? mixed : weight < 0.5 ? a : b;
}

export function rasterPixels(
  raster: Raster,
  xRange: Interval,
  yRange: Interval,
  share: (value: number) => number,
): Picture['pixels'] {
  return (width, height) => {
    const columns = locate(raster.x, xRange, width);
    const rows = locate(raster.y, yRange, height).reverse();
    return paint(raster, width, height, (column, row) => {
      const x = columns[column];
      const y = rows[row];
      const below = mix(raster.value(x.before, y.before), raster.value(x.after, y.before), x.weight);
      const above = mix(raster.value(x.before, y.after), raster.value(x.after, y.after), x.weight);
      return share(mix(below, above, y.weight));
    });
  };
}

export function colorBarPixels(raster: Raster): Picture['pixels'] {
  return (width, height) => paint(raster, width, height, (_, row) => 1 - (row + 0.5) / height);
}
