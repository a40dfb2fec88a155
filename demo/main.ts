// Starts the playground: finds out about WebGPU, and connects the panels to the tabs and the URL.

import 'katex/dist/katex.min.css';
import { BenchmarkPanel } from './benchmark/panel.js';
import { byId } from './page/dom.js';
import { Link } from './page/link.js';
import { type Panel, Tabs } from './page/tabs.js';
import { SolvePanel } from './solve/panel.js';
import { StabilityPanel } from './stability/panel.js';

async function offersGpu(): Promise<boolean> {
  try {
    return Boolean(await navigator.gpu?.requestAdapter({ featureLevel: 'compatibility' }));
  } catch {
    return false;
  }
}

const hasGpu = await offersGpu();
byId('no-gpu').hidden = hasGpu;
for (const control of document.querySelectorAll('[data-needs-gpu]')) control.toggleAttribute('disabled', !hasGpu);
for (const field of document.querySelectorAll<HTMLInputElement>('input, textarea'))
  Object.assign(field, { spellcheck: false, autocapitalize: 'off', autocomplete: 'off', maxLength: Link.LONGEST_TEXT });

const save = (): void => Link.write({ tab: tabs.selected, ...panels[tabs.selected].state() });
const panels: Readonly<Record<string, Panel>> = {
  solve: new SolvePanel(save),
  stability: new StabilityPanel(save),
  benchmark: new BenchmarkPanel(hasGpu, save),
};
const tabs = new Tabs(panels, save);

tabs.follow(Link.read());
addEventListener('hashchange', () => tabs.follow(Link.read()));
