// Measures text and turns it into outlines, with no help from the system's fonts.

import { type Label, type Run, runsOf } from './figure.js';
import glyphs from './glyphs.json' with { type: 'json' };
import type { Polyline, Text } from './scene.js';

/** The advance and the path data, in thousandths of an em. */
type Glyph = readonly [number, string];

const faceOf = (face: object): ReadonlyMap<string, Glyph> => new Map(Object.entries(face));
const UPRIGHT = faceOf(glyphs.upright);
const ITALIC = faceOf(glyphs.italic);
const MISSING = UPRIGHT.get('□')!;
const CURVE_PIECES = 6;

/** The size and the rise of an exponent, in ems of the text that it follows. */
export const RAISED = { size: 0.75, rise: 0.4 };

function glyphsOf({ text, italic }: Run): Glyph[] {
  const find = (character: string): Glyph | undefined => (italic && ITALIC.get(character)) || UPRIGHT.get(character);
  // A character that the font lacks is often a styled or accented form of one that it has.
  return [...text].map((character) => find(character) ?? find(character.normalize('NFKD')[0]) ?? MISSING);
}

const scaleOf = (run: Run, size: number): number => (size * (run.raised ? RAISED.size : 1)) / 1000;

export function textWidth(label: Label, size: number): number {
  let width = 0;
  for (const run of runsOf(label)) for (const [advance] of glyphsOf(run)) width += advance * scaleOf(run, size);
  return width;
}

/** A space up to index `fits`: within the fewest brackets of those that leave the line half full, and then the last. */
function breakingSpace(characters: readonly string[], fits: number): number {
  let [best, least] = [characters.lastIndexOf(' ', fits), Infinity];
  for (let at = 0, depth = 0; at <= fits; at++) {
    depth += Number(characters[at] === '(') - Number(characters[at] === ')');
    if (characters[at] === ' ' && at >= fits / 2 && depth <= least) [best, least] = [at, depth];
  }
  return best;
}

/** Breaks text into at most `most` lines, at spaces where it can, and ends with … if some is left over. */
export function wrap(text: string, size: number, width: number, most: number): string[] {
  const lines: string[] = [];
  let rest = [...text.replace(/[\s\p{Cc}]+/gu, ' ').trim()];
  while (rest.length > 0 && lines.length < most) {
    let fits = 0;
    for (let room = width; fits < rest.length; fits++) {
      room -= textWidth(rest[fits], size);
      if (room < 0) break;
    }
    const isLast = lines.length === most - 1;
    const space = fits < rest.length && !isLast ? breakingSpace(rest, fits) : -1;
    const end = space > 0 ? space : Math.max(1, fits);
    const cut = isLast && end < rest.length;
    lines.push(cut ? `${rest.slice(0, Math.max(1, end - 2)).join('')}…` : rest.slice(0, end).join(''));
    rest = rest.slice(space > 0 ? end + 1 : end);
  }
  return lines;
}

function flatten(path: string): number[][] {
  const contours: number[][] = [];
  for (const step of path.match(/[MLQ][^MLQ]*/g) ?? []) {
    const numbers = step.slice(1).split(' ').map(Number);
    if (step[0] === 'M') contours.push([]);
    const contour = contours[contours.length - 1];
    if (step[0] !== 'Q') {
      contour.push(...numbers);
      continue;
    }
    const start = contour.slice(-2);
    for (let piece = 1; piece <= CURVE_PIECES; piece++) {
      const t = piece / CURVE_PIECES;
      for (const k of [0, 1])
        contour.push((1 - t) ** 2 * start[k] + 2 * t * (1 - t) * numbers[k] + t * t * numbers[k + 2]);
    }
  }
  return contours;
}

/** Closed contours in the scene's coordinates, to be filled by the non-zero rule. */
export function textOutlines({ runs, x, y, size, anchor, turned }: Text): Polyline[] {
  const outlines: Polyline[] = [];
  let pen = -textWidth(runs, size) * { start: 0, middle: 0.5, end: 1 }[anchor];
  for (const run of runs) {
    const scale = scaleOf(run, size);
    const rise = run.raised ? RAISED.rise * size : 0;
    for (const [advance, path] of glyphsOf(run)) {
      for (const contour of flatten(path)) {
        for (let i = 0; i < contour.length; i += 2) {
          const [along, down] = [pen + contour[i] * scale, contour[i + 1] * scale - rise];
          contour[i] = x + (turned ? down : along);
          contour[i + 1] = y + (turned ? -along : down);
        }
        outlines.push(contour);
      }
      pen += advance * scale;
    }
  }
  return outlines;
}
