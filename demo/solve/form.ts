// The example list, the fields and the sliders, with errors marked in the text that caused them.

import { byId, choicesOf, element, showText } from '../page/dom.js';
import type { Link, LinkState } from '../page/link.js';
import { showSliders } from '../page/sliders.js';
import type { Fault } from '../worker/protocol.js';
import { assignments, assignmentText, type Entries, entriesOf, type Key, KEYS, partsOf, slidersOf } from './entries.js';
import { type Example, EXAMPLES, GROUPS } from './examples.js';
import { Typeset } from './typeset.js';

const TYPING_PAUSE_MS = 400;

const field = (key: Key): HTMLInputElement | HTMLSelectElement => byId(key);

/** The field that has this text as one of its parts, or failing that within one. */
function keyHolding(entries: Entries, text: string): Key | undefined {
  const whole = KEYS.find((key) => partsOf(entries[key], key === 'equation' ? '\n' : ';').includes(text));
  return whole ?? KEYS.find((key) => key !== 'equation' && entries[key].includes(text));
}

export class Form {
  example = EXAMPLES[0];
  private readonly list = byId<HTMLSelectElement>('example');
  private readonly typeset = new Typeset();
  private typing?: ReturnType<typeof setTimeout>;

  constructor(private readonly onChange: () => void) {
    for (const [label, examples] of Object.entries(GROUPS))
      this.list.append(element('optgroup', { label }, ...examples.map(({ id, title }) => new Option(title, id))));
    this.list.addEventListener('change', () => {
      const example = EXAMPLES[this.list.selectedIndex];
      const { backend, precision } = this.entries();
      this.fill(example, { ...entriesOf(example), backend, precision });
      this.submit();
    });
    for (const key of KEYS) {
      field(key).addEventListener('input', () => {
        this.reflect();
        clearTimeout(this.typing);
        this.typing = setTimeout(() => this.submit(), TYPING_PAUSE_MS);
      });
      byId(key).addEventListener('keydown', (event) => {
        if (event.key !== 'Enter' || (key === 'equation' && !event.ctrlKey && !event.metaKey)) return;
        event.preventDefault();
        this.submit();
      });
    }
  }

  entries(): Entries {
    return Object.fromEntries(KEYS.map((key) => [key, field(key).value])) as Entries;
  }

  open(link: Link): void {
    const example = EXAMPLES.find(({ id }) => id === link.text('example')) ?? EXAMPLES[0];
    const entries = entriesOf(example);
    for (const key of KEYS) {
      const control = field(key);
      entries[key] = 'options' in control ? link.choice(key, choicesOf(control)) : (link.text(key) ?? entries[key]);
    }
    this.fill(example, entries);
  }

  /** The example, and what differs from it. */
  state(): LinkState {
    const original = entriesOf(this.example);
    const changes = Object.entries(this.entries()).filter(([key, text]) => text !== original[key as Key]);
    return { example: this.example.id, ...Object.fromEntries(changes) };
  }

  submit(): void {
    clearTimeout(this.typing);
    this.onChange();
  }

  /** Without a fault, it clears the last one. */
  showFault(fault?: Fault, culprit?: Key): void {
    const { span } = fault ?? {};
    const entries = this.entries();
    const key = culprit ?? (span && keyHolding(entries, span.text));
    for (const each of KEYS) field(each).setAttribute('aria-invalid', String(each === key));
    showText('solve-error', fault?.message);

    // The mirror lies behind the text area, and also gives it its height.
    const lines = entries.equation.split('\n').flatMap((text) => {
      if (!span || text.trim() !== span.text) return `${text} \n`;
      const [start, end] = [span.start, Math.max(span.end, span.start + 1)].map((at) => at + text.indexOf(span.text));
      return [text.slice(0, start), element('mark', {}, text.slice(start, end) || ' '), `${text.slice(end)} \n`];
    });
    field('equation').previousElementSibling!.replaceChildren(...lines);
  }

  private fill(example: Example, entries: Entries): void {
    clearTimeout(this.typing);
    this.example = example;
    this.list.value = example.id;
    for (const key of KEYS) field(key).value = entries[key];
    this.reflect();
  }

  private reflect(): void {
    const entries = this.entries();
    this.showFault();
    showText('about', entries.equation === this.example.entries.equation ? this.example.about : '');
    this.typeset.show(entries);
    showSliders('solve-sliders', slidersOf(entries, this.example), (moved, value) => {
      const pairs = assignments(field('parameters').value);
      field('parameters').value = assignmentText(pairs.map(([name, old]) => [name, name === moved ? value : old]));
      this.submit();
    });
  }
}
