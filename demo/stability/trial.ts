// The numerical solution of the test equation at a chosen z, beside the exact one.

import { byId } from '../page/dom.js';
import { numeral } from '../page/numbers.js';
import { extent } from '../plot/axes.js';
import { drawCurves } from '../plot/curves.js';
import { type Pen, type Point, Surface } from '../plot/surface.js';
import { Engine, messageOf } from '../worker/engine.js';
import type { Trial } from './jobs.js';

const EXACT_SAMPLES = 1200;

function verdict({ z: [a, b], radius, re, im }: Trial): string {
  const last = re.length - 1;
  return (
    `At z = ${numeral(a, 4)} ${b < 0 ? '−' : '+'} ${numeral(Math.abs(b), 4)}i the spectral radius is ` +
    `${numeral(radius, 5)}: ${radius <= 1 ? 'stable' : 'unstable'}. ` +
    `After ${last} steps |y| = ${numeral(Math.hypot(re[last], im[last]), 3)}; ` +
    `the exact value is ${numeral(Math.exp(a * last), 3)}.`
  );
}

export class TrialPlot {
  private readonly engine = new Engine();
  private readonly surface = new Surface(byId('trial'), (pen) => this.paint(pen));
  private trial?: Trial;

  async run(method: string, z: Point | undefined): Promise<void> {
    if (!z) {
      this.engine.cancel();
      return this.show(undefined, 'Click a point of the plane to run the method there.');
    }
    this.showBusy(true);
    try {
      const trial = await this.engine.run('tryPoint', { method, z });
      if (trial) this.show(trial, verdict(trial));
    } catch (error) {
      this.show(undefined, messageOf(error));
    }
  }

  private showBusy(isBusy: boolean): void {
    this.surface.canvas.closest('.trial')!.setAttribute('aria-busy', String(isBusy));
  }

  private show(trial: Trial | undefined, text: string): void {
    this.showBusy(this.engine.isBusy);
    this.trial = trial;
    byId('trial-verdict').textContent = text;
    this.surface.canvas.hidden = !trial;
    this.surface.refresh();
  }

  private paint(pen: Pen): void {
    if (!this.trial) return;
    const { z, re } = this.trial;
    const steps = [...re.keys()];
    const times = Array.from({ length: EXACT_SAMPLES + 1 }, (_, i) => (i * (re.length - 1)) / EXACT_SAMPLES);
    // Waves too short for the samples are drawn as the band that they fill.
    const isBand = Math.abs(z[1]) * times[1] > 1;
    const exact = times.map((t, i) => Math.exp(z[0] * t) * Math.cos(isBand ? Math.PI * i : z[1] * t));
    const range = extent(z[0] <= 0 ? [re, exact] : [re], 0.08);
    drawCurves(pen, { name: 'step', range: [0, re.length - 1] }, { name: 'Re y', range }, [
      { name: 'method', x: steps, y: re, marks: steps.map((step) => [step, re[step]]) },
      { name: 'exact', x: times, y: exact, isReference: true },
    ]);
  }
}
