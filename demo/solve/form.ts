// The example list, the fields and the sliders, with errors marked in the text that caused them.

import { equationsIn, listed } from '../../host/formats/typed.js';
import { byId, choicesOf, element, onClick, showText } from '../page/dom.js';
import type { Link, LinkState } from '../page/link.js';
import { showSliders } from '../page/sliders.js';
import type { Fault } from '../worker/protocol.js';
import { Adapter } from './adapt.js';
import { pairsIn, assignmentText, type Entries, entriesOf, type Key, KEYS, slidersOf } from './entries.js';
import { type Example, BLANK_EXAMPLE, EXAMPLES, GROUPS, exampleNamed } from './examples.js';
import { Typeset } from './typeset.js';

const TYPING_PAUSE_MS = 400;

const field = (key: Key): HTMLInputElement | HTMLSelectElement => byId(key);

/** The field that has this text as one of its parts, or failing that within one. */
function keyHolding(entries: Entries, text: string): Key | undefined {
  const whole = KEYS.find((key) =>
    (key === 'equation' ? equationsIn(entries[key]) : listed([entries[key]])).includes(text),
  );
  return whole ?? KEYS.find((key) => key !== 'equation' && entries[key].includes(text));
}

/** Where one of the equations starts in the text of them all. */
function offsetOf(equation: string, text: string): number {
  let from = 0;
  for (const each of equationsIn(text)) {
    from = text.indexOf(each, from);
    if (each === equation) break;
    from += each.length;
  }
  return from;
}

/** The library's messages name the keys of a problem, and offer two for which the page has no field. */
const inFieldTerms = (message: string): string =>
  message
    .replace(/,? or define it in `data` or `functions`| Define any other function in `data`\.|`data` or /g, '')
    .replace(/(?:in|as) `(\w+)`/g, (whole, key: string) => {
      const label = document.getElementById(key)?.closest('.settings label')?.firstChild?.textContent?.trim();
      return label ? `under ${label}` : whole;
    });

/** Puts the message under the field in which the user is typing, or else the one at fault, and brings it into view. */
function placeError(culprit: Key | undefined): void {
  const typing = KEYS.find((key) => field(key) === document.activeElement);
  const error = byId('solve-error');
  const holder = field(typing ?? culprit ?? 'equation').closest('.settings label, .field')!;
  holder.after(error);
  // A slider must not move from under the finger.
  if (document.activeElement?.matches('[type=range]')) return;
  for (const part of [holder, error]) part.scrollIntoView({ block: 'nearest' });
}

export class Form {
  example = EXAMPLES[0];
  private readonly list = byId<HTMLSelectElement>('example');
  private readonly typeset = new Typeset();
  private adapter = new Adapter(this.example);
  /** Whether the equation has changed since the other fields were fitted to it. */
  private isUnfitted = false;
  private typing?: ReturnType<typeof setTimeout>;

  constructor(private readonly onChange: () => void) {
    for (const [label, examples] of Object.entries(GROUPS))
      this.list.append(element('optgroup', { label }, ...examples.map(({ id, title }) => new Option(title, id))));
    this.list.append(new Option(BLANK_EXAMPLE.title, BLANK_EXAMPLE.id));
    this.list.addEventListener('change', () => this.choose(exampleNamed(this.list.value)));
    onClick('blank', () => {
      this.choose(BLANK_EXAMPLE);
      field('equation').focus();
    });
    for (const key of KEYS) {
      field(key).addEventListener('input', () => {
        this.adapter.own.add(key);
        this.isUnfitted ||= key === 'equation';
        if (key === 'domain' || key === 'parameters') showText('proposal');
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
    const example = exampleNamed(link.text('example'));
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
    if (this.isUnfitted) {
      const { entries, notice } = this.adapter.adapt(this.entries());
      for (const key of KEYS) if (field(key).value !== entries[key]) field(key).value = entries[key];
      showText('proposal', notice);
      this.isUnfitted = false;
      this.reflect();
    }
    this.onChange();
  }

  /** Without a fault, it clears the last one. */
  showFault(fault?: Fault, culprit?: Key): void {
    const { span } = fault ?? {};
    const entries = this.entries();
    const key = culprit ?? (span && keyHolding(entries, span.text));
    for (const each of KEYS) field(each).setAttribute('aria-invalid', String(each === key));
    showText('solve-error', fault && inFieldTerms(fault.message));
    if (fault) placeError(key);
    // The mirror lies behind the text area, and also gives it its height.
    const text = `${entries.equation} \n`;
    const offset = span && key === 'equation' ? offsetOf(span.text, text) : undefined;
    const [start, end] =
      span && offset !== undefined ? [offset + span.start, offset + Math.max(span.end, span.start + 1)] : [];
    const parts =
      start === undefined
        ? [text]
        : [text.slice(0, start), element('mark', {}, text.slice(start, end)), text.slice(end)];
    field('equation').previousElementSibling!.replaceChildren(...parts);
  }

  private choose(example: Example): void {
    const { backend, precision } = this.entries();
    this.fill(example, { ...entriesOf(example), backend, precision });
    this.submit();
  }

  private fill(example: Example, entries: Entries): void {
    clearTimeout(this.typing);
    this.example = example;
    this.adapter = new Adapter(example, entries);
    this.isUnfitted = false;
    showText('proposal');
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
      const pairs = pairsIn(field('parameters').value);
      field('parameters').value = assignmentText(pairs.map(([name, old]) => [name, name === moved ? value : old]));
      this.submit();
    });
  }
}
