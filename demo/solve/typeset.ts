import katex from 'katex';
import { toTex } from 'volterra-gpu/formats';
import { element } from '../page/dom.js';
import { assignments, type Entries, partsOf } from './entries.js';

/** Text that does not parse leaves the last good formula, faded; the solve says what is wrong with it. */
export function typeset(target: HTMLElement, { equation, domain, parameters }: Entries): void {
  const names = [domain, parameters].flatMap(assignments).map(([name]) => name);
  try {
    const lines = partsOf(equation, '\n').map((text) => {
      const line = element('div');
      katex.render(`\\displaystyle ${toTex(text, names)}`, line, { strict: false });
      return line;
    });
    target.replaceChildren(...lines);
    target.classList.remove('stale');
  } catch {
    target.classList.add('stale');
  }
}
