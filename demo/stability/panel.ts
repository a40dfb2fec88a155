// The Stability panel. The drawing and the summary have a worker each, so that neither waits for the other.

import { byId, choicesOf, onClick, showFacts, showList, showText } from '../page/dom.js';
import { Exports } from '../page/exports.js';
import type { Link, LinkState } from '../page/link.js';
import { adapterText, duration, numeral, rounded } from '../page/numbers.js';
import type { Panel } from '../page/tabs.js';
import type { Point } from '../plot/surface.js';
import { Engine, messageOf } from '../worker/engine.js';
import { MethodForm } from './form.js';
import type { DrawRequest, Summary } from './jobs.js';
import { Plane, type Sight, viewOf, withinReach } from './plane.js';
import { TrialPlot } from './trial.js';

/** Enough to keep the place in the deepest zoom. */
const LINK_DIGITS = 13;

function factsOf(summary?: Summary): Record<string, string> {
  const fact = (text: (known: Summary) => string): string => (summary ? text(summary) : '–');
  return {
    'Zero-stable': fact(({ zeroStable }) => (zeroStable ? 'yes' : 'no')),
    'A-stable': fact(({ aStable }) => (aStable ? 'yes' : 'no')),
    'A(α) angle': fact(({ alpha }) => `${alpha.toFixed(3)}°`),
    'Real interval': fact(({ realInterval }) => (realInterval === null ? 'none' : `(${numeral(realInterval, 7)}, 0)`)),
    Region: fact(({ bounded }) => (bounded ? 'bounded' : 'unbounded')),
    'Radius at infinity': fact(({ radiusAtInfinity }) => numeral(Number(radiusAtInfinity.toFixed(9)), 5)),
  };
}

export class StabilityPanel implements Panel {
  private readonly painter = new Engine(false);
  private readonly analyst = new Engine();
  private readonly form = new MethodForm((isNew) => void this.update(isNew));
  private readonly plane = new Plane({ onSight: (sight) => void this.draw(sight), onPick: (z) => this.pick(z) });
  private readonly trial = new TrialPlot();
  private readonly exports = new Exports('stability-exports', 'stability', (text) => showText('stability-error', text));
  private readonly backend = byId<HTMLSelectElement>('stability-backend');
  private summary?: Summary;
  private point?: Point;
  private lastRequest = '';

  constructor(private readonly save: () => void) {
    onClick('fit', () => this.summary && this.plane.fit(this.summary.window));
    this.backend.addEventListener('change', () => this.plane.refresh());
  }

  open(link: Link): void {
    const [view, point] = [link.numbers('view', 3), link.numbers('z', 2)];
    this.form.open(link);
    this.backend.value = link.choice('backend', choicesOf(this.backend));
    this.plane.view = view && viewOf(view);
    this.point = point && [withinReach(point[0]), withinReach(point[1])];
    showFacts('summary', factsOf());
    void this.update(false);
  }

  state(): LinkState {
    const lists = Object.entries({ view: this.plane.view, z: this.point }).flatMap(([key, numbers]) =>
      numbers ? [[key, numbers.map((value) => rounded(value, LINK_DIGITS)).join()]] : [],
    );
    return { ...this.form.state(), backend: this.backend.value, ...Object.fromEntries(lists) };
  }

  private pick(z: Point | undefined): void {
    this.point = z;
    this.plane.mark(z);
    void this.trial.run(this.form.method, z);
    this.save();
  }

  private async update(isNew: boolean): Promise<void> {
    const { method } = this.form;
    if (isNew) this.plane.view = undefined;
    this.pick(this.point);
    try {
      const summary = await this.analyst.run('summarize', method);
      if (!summary) return;
      if (!this.plane.view && !this.analyst.isBusy) this.plane.fit(summary.window);
      this.showSummary(summary);
    } catch (error) {
      this.showSummary(undefined, messageOf(error));
    }
  }

  private showSummary(summary: Summary | undefined, error?: string): void {
    const { plane } = this;
    this.summary = summary;
    showFacts('summary', factsOf(summary));
    showText('stability-error', error);
    byId('plane').classList.toggle('stale', !summary);
    this.exports.offer(
      summary &&
        ((engine, type) => {
          const window = plane.view ? plane.windowOf(plane.view) : summary.window;
          return engine.run('regionFile', { method: this.form.method, window, type });
        }),
    );
  }

  private async draw(sight: Sight): Promise<void> {
    const request = { ...sight, method: this.form.method, backend: this.backend.value as DrawRequest['backend'] };
    if (JSON.stringify(request) === this.lastRequest) return;
    this.lastRequest = JSON.stringify(request);
    this.save();
    byId('plane').setAttribute('aria-busy', 'true');
    try {
      const drawing = await this.painter.run('drawRegion', request);
      if (!drawing) return;
      const { bitmap, seconds, warnings } = drawing;
      byId('frame').textContent = `${bitmap.width} × ${bitmap.height} in ${duration(seconds)}. ${adapterText(drawing)}`;
      showList('stability-warnings', [...(this.summary?.warnings ?? []), ...warnings]);
      byId('plane').classList.remove('stale');
      this.plane.show(drawing);
    } catch (error) {
      showText('stability-error', messageOf(error));
      byId('plane').classList.add('stale');
    }
    byId('plane').setAttribute('aria-busy', String(this.painter.isBusy));
  }
}
