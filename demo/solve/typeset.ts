import katex from 'katex';
import { toTex } from 'volterra-gpu/formats';
import { byId, element } from '../page/dom.js';
import { equationsIn } from '../../host/formats/typed.js';
import { pairsIn, type Entries } from './entries.js';

/** A formula that is still too wide at this scale scrolls. */
const SMALLEST_SCALE = 0.5;

/** The equation as the parser understood it, shrunk to fit. */
export class Typeset {
  private readonly box = byId('typeset');
  private readonly lines = this.box.appendChild(element('div'));

  constructor() {
    new ResizeObserver(() => requestAnimationFrame(() => this.fit())).observe(this.box);
    document.fonts.addEventListener('loadingdone', () => this.fit());
  }

  /** Text that does not parse leaves the last good formula, faded; the solve says what is wrong with it. */
  show({ equation, domain, parameters }: Entries): void {
    const [variables, constants] = [domain, parameters].map((text) => pairsIn(text).map(([name]) => name));
    try {
      const lines = equationsIn(equation).map((text) => {
        const line = element('div');
        katex.render(`\\displaystyle ${toTex(text, [...variables, ...constants], constants)}`, line, { strict: false });
        return line;
      });
      this.lines.replaceChildren(...lines);
      this.lines.className = '';
      this.fit();
    } catch {
      this.lines.className = 'stale';
    }
  }

  private fit(): void {
    const { box, lines } = this;
    // Small type is wider than in proportion, so one division would not do.
    for (let scale = 1; scale >= SMALLEST_SCALE; scale *= Math.min(0.98, box.clientWidth / lines.offsetWidth)) {
      lines.style.fontSize = `${scale}em`;
      if (lines.offsetWidth <= box.clientWidth) return;
    }
    lines.style.fontSize = `${SMALLEST_SCALE}em`;
  }
}
