// Anti-aliasing: the share of each pixel that a filled outline or a stroked line covers.

import type { Box, Polyline } from './scene.js';

/** A share for each pixel of a box with whole-numbered corners, row by row. */
export interface Coverage extends Box {
  readonly shares: Float32Array;
}

/** Scan lines per pixel. Along a scan line the coverage is exact. */
const SCANS = 8;

function emptyCoverage(lines: readonly Polyline[], reach: number, clip: Box): Coverage {
  const low = [Infinity, Infinity];
  const high = [-Infinity, -Infinity];
  for (const line of lines) {
    line.forEach((value, i) => {
      low[i % 2] = Math.min(low[i % 2], value - reach);
      high[i % 2] = Math.max(high[i % 2], value + reach);
    });
  }
  const left = Math.max(clip.left, Math.floor(low[0]));
  const top = Math.max(clip.top, Math.floor(low[1]));
  const width = Math.max(0, Math.min(clip.left + clip.width, Math.ceil(high[0])) - left);
  const height = Math.max(0, Math.min(clip.top + clip.height, Math.ceil(high[1])) - top);
  return { left, top, width, height, shares: new Float32Array(width * height) };
}

export function fillCoverage(outlines: readonly Polyline[], rule: 'even-odd' | 'non-zero', clip: Box): Coverage {
  const coverage = emptyCoverage(outlines, 0, clip);
  const { left, top, width, height, shares } = coverage;
  const crossings = Array.from({ length: height * SCANS }, (): { x: number; turn: number }[] => []);
  for (const outline of outlines) {
    for (let i = 0; i < outline.length; i += 2) {
      const next = (i + 2) % outline.length;
      const [x0, x1] = [outline[i] - left, outline[next] - left];
      const [y0, y1] = [(outline[i + 1] - top) * SCANS - 0.5, (outline[next + 1] - top) * SCANS - 0.5];
      const end = Math.min(crossings.length, Math.max(y0, y1));
      for (let scan = Math.max(0, Math.ceil(Math.min(y0, y1))); scan < end; scan++) {
        const x = x0 + ((scan - y0) / (y1 - y0)) * (x1 - x0);
        crossings[scan].push({ x: Math.max(0, Math.min(width, x)), turn: Math.sign(y1 - y0) });
      }
    }
  }
  crossings.forEach((edges, scan) => {
    const row = Math.floor(scan / SCANS) * width;
    edges.sort((a, b) => a.x - b.x);
    for (let i = 0, winding = 0; i + 1 < edges.length; i++) {
      winding += edges[i].turn;
      if ((rule === 'even-odd' ? winding % 2 : winding) === 0) continue;
      const [from, to] = [edges[i].x, edges[i + 1].x];
      for (let x = Math.floor(from); x < to; x++) shares[row + x] += (Math.min(to, x + 1) - Math.max(from, x)) / SCANS;
    }
  });
  return coverage;
}

/** From each pixel's distance to the line, which rounds the joins and the ends. */
export function strokeCoverage(lines: readonly Polyline[], thickness: number, clip: Box): Coverage {
  const reach = thickness / 2 + 0.5;
  const coverage = emptyCoverage(lines, reach, clip);
  const { left, top, width, height, shares } = coverage;
  for (const line of lines) {
    for (let i = 0; i < line.length; i += 2) {
      const next = Math.min(i + 2, line.length - 2);
      const [x0, y0] = [line[i] - left - 0.5, line[i + 1] - top - 0.5];
      const [dx, dy] = [line[next] - line[i], line[next + 1] - line[i + 1]];
      const lastRow = Math.min(height - 1, y0 + Math.max(0, dy) + reach);
      for (let y = Math.max(0, Math.ceil(y0 + Math.min(0, dy) - reach)); y <= lastRow; y++) {
        // Only the stretch of the segment within reach of this row matters.
        const from = x0 + dx * (dy ? unit((y - reach - y0) / dy) : 0);
        const to = x0 + dx * (dy ? unit((y + reach - y0) / dy) : 1);
        const lastColumn = Math.min(width - 1, Math.max(from, to) + reach);
        for (let x = Math.max(0, Math.ceil(Math.min(from, to) - reach)); x <= lastColumn; x++) {
          const along = unit(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1));
          const distance = Math.sqrt((x - x0 - along * dx) ** 2 + (y - y0 - along * dy) ** 2);
          shares[y * width + x] = Math.max(shares[y * width + x], Math.min(1, thickness, reach - distance));
        }
      }
    }
  }
  return coverage;
}

function unit(value: number): number {
  return Math.max(0, Math.min(1, value));
}

export function dashes(line: Polyline, dash: number, gap: number): Polyline[] {
  const pieces = [line.slice(0, 2)];
  let [drawing, left] = [true, dash];
  for (let i = 2; i < line.length; i += 2) {
    const [dx, dy] = [line[i] - line[i - 2], line[i + 1] - line[i - 1]];
    const length = Math.hypot(dx, dy);
    for (; left < length; left += drawing ? dash : gap) {
      if (!drawing) pieces.push([]);
      pieces[pieces.length - 1].push(line[i - 2] + (dx * left) / length, line[i - 1] + (dy * left) / length);
      drawing = !drawing;
    }
    left -= length;
    if (drawing) pieces[pieces.length - 1].push(line[i], line[i + 1]);
  }
  return pieces;
}
