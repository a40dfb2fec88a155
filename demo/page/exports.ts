// The buttons that save a file. A worker of their own makes it, so that neither the page nor a solve waits.

import { Engine, messageOf } from '../worker/engine.js';
import type { FileType } from '../worker/files.js';
import { byId, element } from './dom.js';

const FILE_TYPES: readonly FileType[] = ['png', 'svg', 'csv'];
const DOWNLOAD_MS = 60_000;

function download(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

export type MakeFile = (engine: Engine, type: FileType) => Promise<Blob | undefined>;

export class Exports {
  private readonly engine = new Engine();
  private readonly buttons: HTMLButtonElement[];
  private make?: MakeFile;
  private isSaving = false;

  constructor(
    id: string,
    private readonly fileName: string,
    private readonly onError: (message: string) => void,
  ) {
    this.buttons = FILE_TYPES.map((type) => element('button', { onclick: () => this.save(type) }, type.toUpperCase()));
    byId(id).append(...this.buttons);
    this.offer(undefined);
  }

  offer(make: MakeFile | undefined): void {
    this.make = make;
    // Not `disabled`, which would take the keyboard's focus away.
    for (const button of this.buttons) button.setAttribute('aria-disabled', String(!make || this.isSaving));
  }

  private async save(type: FileType): Promise<void> {
    if (!this.make || this.isSaving) return;
    this.isSaving = true;
    this.offer(this.make);
    try {
      const blob = await this.make(this.engine, type);
      if (blob) download(blob, `${this.fileName}.${type}`);
    } catch (error) {
      this.onError(messageOf(error));
    }
    this.isSaving = false;
    this.offer(this.make);
  }
}
