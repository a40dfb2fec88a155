// The Solve panel: runs what the form says, and shows how it goes.

import type { Progress, Report } from 'volterra-gpu';
import { byId, element, onClick, showFacts, showList } from '../page/dom.js';
import { Exports } from '../page/exports.js';
import type { Link, LinkState } from '../page/link.js';
import { adapterText, duration, errorText } from '../page/numbers.js';
import type { Panel } from '../page/tabs.js';
import { Engine, JobError, messageOf } from '../worker/engine.js';
import { EntryError, isKnownToBeSmall, taskOf } from './entries.js';
import { Form } from './form.js';
import type { Picture } from './picture.js';
import { Plots } from './plots.js';

/** A solve that ends sooner after its preview never shows it, which would only flicker. */
const PREVIEW_DELAY_MS = 200;

function factsOf(report?: Report): Record<string, string> {
  const { maxError = null, errorEstimate = null, sum } = report ?? {};
  return {
    ...(maxError !== null && { 'Error against exact': errorText(maxError) }),
    'Error estimate': errorEstimate === null ? (report ? 'none made' : '–') : errorText(errorEstimate),
    Time: report ? duration(report.seconds) : '–',
    Steps: report?.steps.join(' × ') ?? '–',
    Method: report?.method ?? '–',
    'History sum': sum ? sum.strategy + (sum.rank === null ? '' : `, rank ${sum.rank}`) : '–',
    Adapter: report ? adapterText(report) : '–',
  };
}

export class SolvePanel implements Panel {
  private readonly engine = new Engine();
  private readonly form = new Form(() => void this.solve());
  private readonly plots = new Plots();
  private readonly exports = new Exports('solve-exports', 'solution', (message) => this.form.showFault({ message }));
  private previewTimer?: ReturnType<typeof setTimeout>;
  /** Whether the picture is the finished solution of what the form says. */
  private isSolved = false;

  constructor(private readonly save: () => void) {
    onClick('run', () => this.form.submit());
    onClick('cancel', () => this.cancel());
    onClick('compare', () => this.compare());
    addEventListener('keydown', ({ key }) => key === 'Escape' && this.cancel());
  }

  open(link: Link): void {
    this.engine.cancel();
    this.form.open(link);
    this.isSolved = false;
    this.plots.show(undefined);
    this.showResult(undefined);
    if (isKnownToBeSmall(this.form.entries(), this.form.example)) return void this.solve();
    byId('held').hidden = false;
    this.showStatus('Waiting');
  }

  state(): LinkState {
    return this.form.state();
  }

  private cancel(): void {
    if (!this.engine.isBusy) return;
    this.engine.cancel();
    clearTimeout(this.previewTimer);
    if (!this.isSolved) {
      this.showResult(undefined);
      this.plots.markStale();
    }
    this.showStatus('Cancelled');
  }

  private showStatus(text: string, fraction = 0): void {
    byId('solve-status').textContent = text;
    byId<HTMLProgressElement>('progress').value = fraction;
    byId<HTMLButtonElement>('cancel').disabled = !this.engine.isBusy;
    byId('plots').setAttribute('aria-busy', String(this.engine.isBusy));
  }

  private showProgress({ fraction, steps, secondsLeft }: Progress): void {
    const left = secondsLeft > 1.5 && Number.isFinite(secondsLeft) ? `, ${Math.round(secondsLeft)} s left` : '';
    this.showStatus(`${steps.join(' × ')} steps: ${Math.floor(100 * fraction)}%${left}`, fraction);
  }

  private showResult(picture: Picture | undefined): void {
    clearTimeout(this.previewTimer);
    showFacts('report', factsOf(picture?.report));
    showList('solve-warnings', picture ? [...picture.report.warnings, ...picture.notes] : []);
    byId('comparison').textContent = '';
    this.exports.offer(picture && ((engine, type) => engine.run('solutionFile', { picture, type })));
    if (picture) this.plots.show(picture);
  }

  private async solve(): Promise<void> {
    this.save();
    this.form.showFault();
    this.isSolved = false;
    showList('solve-warnings', []);
    byId('held').hidden = true;
    if (this.form.entries().equation.trim() === '') {
      this.engine.cancel();
      this.showResult(undefined);
      this.plots.show(undefined);
      return this.showStatus('Type an equation');
    }
    let partial: Picture | undefined;
    try {
      const job = this.engine.run('solve', taskOf(this.form.entries()), (news) => {
        if (news.kind === 'progress') {
          this.showProgress(news.progress);
          this.plots.showFront(news.progress);
        } else if (news.kind === 'warning') byId('solve-warnings').append(element('li', {}, news.message));
        else if (news.kind === 'partial') partial = news.picture;
        else this.schedulePreview(news.picture);
      });
      this.showStatus('Solving…');
      const picture = await job;
      if (!picture) return;
      this.showResult(picture);
      this.isSolved = !this.engine.isBusy;
      if (this.isSolved) this.showStatus('Solved');
    } catch (error) {
      this.engine.cancel();
      this.showResult(partial);
      if (!partial) this.plots.markStale();
      const fault = error instanceof JobError ? error.fault : { message: messageOf(error) };
      this.form.showFault(fault, error instanceof EntryError ? error.key : undefined);
      this.showStatus(partial ? 'Solved up to the failure' : 'Not solved');
    }
  }

  private schedulePreview(picture: Picture): void {
    clearTimeout(this.previewTimer);
    this.previewTimer = setTimeout(() => {
      showFacts('report', factsOf());
      this.exports.offer(undefined);
      this.plots.show(picture, true);
    }, PREVIEW_DELAY_MS);
  }

  private async compare(): Promise<void> {
    const output = byId('comparison');
    output.textContent = this.isSolved ? '' : 'Solve the equation first.';
    if (!this.isSolved) return;
    try {
      const job = this.engine.run('compare', taskOf(this.form.entries()), (progress) => this.showProgress(progress));
      this.showStatus('Solving on both…');
      const comparison = await job;
      if (!comparison || this.engine.isBusy) return;
      const { gpu, cpu, difference } = comparison;
      const times = `${duration(cpu.seconds)} on the CPU, ${duration(gpu.seconds)} on the ${adapterText(gpu)}`;
      output.textContent = `They differ by ${errorText(difference)}. ${times}.`;
      showList('solve-warnings', [...new Set([...cpu.warnings, ...gpu.warnings])]);
      this.showStatus('Checked');
    } catch (error) {
      output.textContent = messageOf(error);
      this.showStatus('Not checked');
    }
  }
}
