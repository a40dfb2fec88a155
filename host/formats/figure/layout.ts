// Lays out a figure: the title, the panels in rows, and the legend below them, where it hides nothing.

import { lineShapes, markerShapes } from './curves.js';
import type { Curve, Figure } from './figure.js';
import { layOutPanel, PLOT_WIDTH, text } from './panel.js';
import type { Scene, Shape } from './scene.js';
import { textWidth, wrap } from './text.js';

/** Okabe and Ito's colours, without the yellow that is faint on white. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];
const MARGIN = 14;
const PANEL_GAP = 24;
const TITLE = { size: 13, leading: 18, lines: 3 };
const SUBTITLE = { size: 11, color: '#595959' };
const LEGEND = { size: 12, leading: 18, sample: 26, gap: 6, spacing: 20 };

interface Block {
  readonly shapes: Shape[];
  readonly bottom: number;
}

function heading({ title = [], subtitle = '' }: Figure, width: number): Block {
  const room = width - 2 * MARGIN;
  const baseline = (line: number): number => MARGIN + TITLE.size + line * TITLE.leading;
  const shapes = title
    .flatMap((paragraph) => wrap(paragraph, TITLE.size, room, TITLE.lines))
    .map((line, i) => text(line, width / 2, baseline(i), TITLE.size, 'middle'));
  for (const line of wrap(subtitle, SUBTITLE.size, room, 2)) {
    shapes.push({ ...text(line, width / 2, baseline(shapes.length), SUBTITLE.size, 'middle'), color: SUBTITLE.color });
  }
  return { shapes, bottom: shapes.length > 0 ? baseline(shapes.length) - 2 : MARGIN };
}

function legend(curves: readonly Curve[], colorOf: (curve: Curve) => string, width: number, top: number): Block {
  const room = width - 2 * MARGIN;
  const lead = LEGEND.sample + LEGEND.gap;
  const rows: { used: number; entries: { curve: Curve; name: string; start: number }[] }[] = [];
  for (const [index, curve] of curves.entries()) {
    if (!curve.name || curves.findIndex(({ name }) => name === curve.name) < index) continue;
    const [name = ''] = wrap(curve.name, LEGEND.size, room - lead, 1);
    const needed = lead + textWidth(name, LEGEND.size);
    if ((rows.at(-1)?.used ?? Infinity) + needed > room) rows.push({ used: 0, entries: [] });
    const row = rows[rows.length - 1];
    row.entries.push({ curve, name, start: row.used });
    row.used += needed + LEGEND.spacing;
  }
  const left = (width - Math.max(...rows.map(({ used }) => used - LEGEND.spacing))) / 2;
  const shapes = rows.flatMap(({ entries }, row) =>
    entries.flatMap(({ curve, name, start }): Shape[] => {
      const [x, y] = [left + start, top + (row + 0.8) * LEGEND.leading];
      const end = x + LEGEND.sample;
      const sample = curve.fill ? [x, y - 5, end, y - 5, end, y + 5, x, y + 5, x, y - 5] : [x, y, end, y];
      return [
        ...lineShapes(curve, [sample], colorOf(curve)),
        ...(curve.markers ? markerShapes([[(x + end) / 2, y]], colorOf(curve)) : []),
        text(name, x + lead, y + 0.35 * LEGEND.size, LEGEND.size, 'start'),
      ];
    }),
  );
  return { shapes, bottom: top + (rows.length > 0 ? (rows.length + 0.3) * LEGEND.leading : 0) };
}

export function layOut(figure: Figure): Scene {
  const curves = figure.panels.flatMap((panel) => panel.curves ?? []);
  const names = [...new Set(curves.filter((curve) => !curve.color).map((curve) => curve.name))];
  const colorOf = (curve: Curve): string => curve.color ?? PALETTE[names.indexOf(curve.name) % PALETTE.length];
  const panels = figure.panels.map((panel) => layOutPanel(panel, colorOf));
  const most = (key: 'left' | 'right' | 'bottom' | 'height'): number => Math.max(...panels.map((panel) => panel[key]));
  const columns = panels.length <= 3 ? panels.length : Math.ceil(Math.sqrt(panels.length));
  const across = most('left') + PLOT_WIDTH + most('right') + PANEL_GAP;
  const down = most('height') + most('bottom') + PANEL_GAP;
  const width = 2 * MARGIN + columns * across - PANEL_GAP;
  const head = heading(figure, width);
  const plots = panels.flatMap((panel, i) =>
    panel.draw(MARGIN + most('left') + (i % columns) * across, head.bottom + Math.floor(i / columns) * down),
  );
  const foot = legend(curves, colorOf, width, head.bottom + Math.ceil(panels.length / columns) * down - PANEL_GAP);
  return { width, height: Math.ceil(foot.bottom + MARGIN), shapes: [...head.shapes, ...plots, ...foot.shapes] };
}
