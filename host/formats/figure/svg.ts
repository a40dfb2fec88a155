// Draws a figure as SVG: vector lines, live text, and rasters as embedded PNG.

import { encode } from 'fast-png';
import type { Figure, Run } from './figure.js';
import { layOut } from './layout.js';
import type { Box, Picture, Polyline, Shape, Text } from './scene.js';
import { RAISED } from './text.js';

const PICTURE_SCALE = 2;

const short = (value: number): string => `${Math.round(value * 100) / 100}`;

/** XML has no way at all to write control characters or lone surrogates. */
const escape = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ').replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);

const boxAttributes = ({ left, top, width, height }: Box): string =>
  `x="${short(left)}" y="${short(top)}" width="${short(width)}" height="${short(height)}"`;

const pathData = (lines: readonly Polyline[]): string =>
  lines.map((line) => `M${(line.length > 2 ? line : [...line, ...line]).map(short).join(' ')}`).join('');

function textElement({ runs, x, y, size, color, anchor, turned }: Text): string {
  // Relative shifts, as baseline-shift is not drawn by every viewer.
  const rise = (run?: Run): number => (run?.raised ? RAISED.rise * size : 0);
  const spans = runs.map((run, i) => {
    const shift = rise(runs[i - 1]) - rise(run);
    const style =
      (shift ? ` dy="${short(shift)}"` : '') +
      (run.raised ? ` font-size="${short(RAISED.size * size)}"` : '') +
      (run.italic ? ' font-style="italic"' : '');
    return style ? `<tspan${style}>${escape(run.text)}</tspan>` : escape(run.text);
  });
  const place = turned
    ? `transform="translate(${short(x)} ${short(y)}) rotate(-90)"`
    : `x="${short(x)}" y="${short(y)}"`;
  return `<text ${place} font-size="${size}" fill="${escape(color)}" text-anchor="${anchor}">${spans.join('')}</text>`;
}

function pictureElement({ box, pixels }: Picture): string {
  const [width, height] = [box.width * PICTURE_SCALE, box.height * PICTURE_SCALE];
  const png = encode({ width, height, data: pixels(width, height), channels: 3 });
  const base64 = btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''));
  return `<image ${boxAttributes(box)} preserveAspectRatio="none" xlink:href="data:image/png;base64,${base64}"/>`;
}

/** The same box has the same name in every figure, so several can stand in one web page. */
const clipName = ({ left, top, width, height }: Box): string => `plot-${left}-${top}-${width}-${height}`;

function element(shape: Shape): string {
  if (shape.kind === 'text') return textElement(shape);
  if (shape.kind === 'picture') return pictureElement(shape);
  const clip = shape.clip ? ` clip-path="url(#${clipName(shape.clip)})"` : '';
  const paint =
    shape.kind === 'fill'
      ? `fill="${escape(shape.color)}" fill-opacity="${shape.opacity}" fill-rule="evenodd"`
      : `fill="none" stroke="${escape(shape.color)}" stroke-width="${shape.width}"` +
        (shape.dash ? ` stroke-dasharray="${shape.dash.join(' ')}"` : '');
  return `<path ${paint}${clip} d="${pathData(shape.lines)}"/>`;
}

export function figureSvg(figure: Figure): string {
  const { width, height, shapes } = layOut(figure);
  const clips = new Set(shapes.flatMap((shape) => ('clip' in shape && shape.clip) || []));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="${width}" height="${height}"` +
      ` viewBox="0 0 ${width} ${height}" font-family="Arial, Helvetica, 'Liberation Sans', Arimo, sans-serif"` +
      ' stroke-linecap="round" stroke-linejoin="round" role="img">',
    `<title>${escape(figure.title?.join('; ') ?? '')}</title>`,
    ...[...clips].map((box) => `<clipPath id="${clipName(box)}"><rect ${boxAttributes(box)}/></clipPath>`),
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...shapes.map(element),
    '</svg>\n',
  ].join('\n');
}
