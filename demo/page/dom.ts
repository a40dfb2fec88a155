// The few DOM helpers that all panels use. Text only ever becomes text nodes.

export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element #${id}.`);
  return found as Element;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const onClick = (id: string, act: () => unknown): void => byId(id).addEventListener('click', act);

/** Hides the element if there is no text. */
export function showText(id: string, text = ''): void {
  Object.assign(byId(id), { textContent: text, hidden: text === '' });
}

export function showList(id: string, items: readonly string[]): void {
  byId(id).replaceChildren(...items.map((item) => element('li', {}, item)));
}

export function showFacts(id: string, facts: Readonly<Record<string, string>>): void {
  byId(id).replaceChildren(
    ...Object.entries(facts).map(([name, value]) =>
      element('div', {}, element('dt', {}, name), element('dd', {}, value)),
    ),
  );
}

/** The values of a select's options that can be chosen. */
export function choicesOf(select: HTMLSelectElement): string[] {
  return [...select.options].filter(({ disabled }) => !disabled).map(({ value }) => value);
}

/** Right and up, for each arrow key. */
export const ARROWS: ReadonlyMap<string, readonly [number, number]> = new Map([
  ['ArrowLeft', [-1, 0]],
  ['ArrowRight', [1, 0]],
  ['ArrowUp', [0, 1]],
  ['ArrowDown', [0, -1]],
]);
