// The state in the URL's fragment. Anyone can write a link, so each value is checked as it is read.

export type LinkState = Readonly<Record<string, string>>;

/** Safari refuses more than 100 changes of the URL in 10 seconds. */
const WRITE_DELAY_MS = 200;

let pendingWrite: ReturnType<typeof setTimeout> | undefined;

export class Link {
  static readonly LONGEST_TEXT = 4000;
  private readonly entries: URLSearchParams;

  constructor(fragment = '') {
    this.entries = new URLSearchParams(fragment);
  }

  static read(): Link {
    clearTimeout(pendingWrite);
    return new Link(location.hash.slice(1));
  }

  static urlOf(state: LinkState): string {
    return new URL(`#${new URLSearchParams(state)}`, location.href).href;
  }

  static write(state: LinkState): void {
    clearTimeout(pendingWrite);
    pendingWrite = setTimeout(() => history.replaceState(null, '', Link.urlOf(state)), WRITE_DELAY_MS);
  }

  /** Text that is too long is cut, and ends in a mark that no parser accepts: a part must not pass for the whole. */
  text(key: string): string | undefined {
    const text = this.entries.get(key) ?? undefined;
    return text && text.length > Link.LONGEST_TEXT ? `${text.slice(0, Link.LONGEST_TEXT - 1)}…` : text;
  }

  /** The first choice stands in for anything else. */
  choice(key: string, choices: readonly string[]): string {
    return choices.find((choice) => choice === this.entries.get(key)) ?? choices[0];
  }

  /** Exactly `count` finite numbers, or nothing. */
  numbers(key: string, count: number): number[] | undefined {
    const numbers = this.text(key)?.split(',').map(plainNumber);
    return numbers?.length === count && numbers.every(Number.isFinite) ? numbers : undefined;
  }
}

/** Unlike `Number`, it does not read empty text as 0. */
export const plainNumber = (text: string): number => (text.trim() === '' ? NaN : Number(text));
