import { ARROWS, byId, onClick } from './dom.js';
import { Link, type LinkState } from './link.js';

export interface Panel {
  /** Called when the panel is first shown, and again for each link to it. */
  open(link: Link): void;
  state(): LinkState;
}

export class Tabs {
  selected: string;
  private readonly names: string[];
  private readonly opened = new Set<string>();

  constructor(
    private readonly panels: Readonly<Record<string, Panel>>,
    private readonly onSelect: () => void,
  ) {
    this.names = Object.keys(panels);
    this.selected = this.names[0];
    this.names.forEach((name, index) => {
      onClick(`${name}-tab`, () => this.select(name));
      byId(`${name}-tab`).addEventListener('keydown', ({ key }) => {
        const [step] = ARROWS.get(key) ?? [0];
        if (step === 0) return;
        this.select(this.names.at((index + step) % this.names.length)!);
        byId(`${this.selected}-tab`).focus();
      });
    });
  }

  follow(link: Link): void {
    const name = link.choice('tab', this.names);
    this.opened.delete(name);
    this.select(name, link);
  }

  private select(selected: string, link = new Link()): void {
    this.selected = selected;
    for (const name of this.names) {
      byId(name).hidden = name !== selected;
      byId(`${name}-tab`).setAttribute('aria-selected', String(name === selected));
      byId(`${name}-tab`).tabIndex = name === selected ? 0 : -1;
    }
    if (!this.opened.has(selected)) this.panels[selected].open(link);
    this.opened.add(selected);
    this.onSelect();
  }
}
