// Time against grid size for each way of summing the history, as a table and as the manual's plot.

import { writeFileSync } from 'node:fs';
import { figureSvg } from '../host/formats.js';
import type { SolveOptions } from '../host/node.js';
import { printHead, printRow, time } from './markdown.js';
import { coldSolve, example, median } from './measure.js';

const SIZES = [32, 64, 128, 256, 512, 1024, 2048, 4096, 8192];
const CURVES: readonly { name: string; label: string; largest: number; options?: SolveOptions }[] = [
  { name: 'peaked', label: 'direct', largest: 512, options: { sum: 'direct' } },
  { name: 'peaked', label: 'FFT', largest: 1024 },
  { name: 'rational', label: 'low rank', largest: 4096 },
  { name: 'urysohn', label: 'low rank', largest: 4096 },
  { name: 'goursat', label: 'separable', largest: 8192 },
];

export async function scaling(plot?: string): Promise<void> {
  printHead('Time against grid size', ['Problem', ...SIZES.map((n) => `${n}²`)]);
  const curves = [];
  for (const { name, label, largest, options } of CURVES) {
    const x = SIZES.filter((n) => n <= largest);
    const y: number[] = [];
    for (const steps of x)
      y.push(
        (
          await median(steps * 4 > largest ? 1 : 3, () =>
            coldSolve(example(name), { method: 'trapezoid', steps, estimate: false, ...options }),
          )
        ).seconds,
      );
    printRow([`\`${name}\`, ${label}`, ...SIZES.map((_, i) => (i < y.length ? time(y[i]) : ''))]);
    curves.push({ name: `${name}, ${label}`, lines: [{ x, y }], markers: true, dashed: label === 'direct' });
  }
  const panel = { x: { label: 'steps along each axis', log: true }, y: { label: 'seconds', log: true }, curves };
  if (plot)
    writeFileSync(
      plot,
      figureSvg({
        title: ['Time against grid size'],
        subtitle: 'Trapezoid rule on the CPU backend, with analysis and compilation',
        panels: [panel],
      }),
    );
}
