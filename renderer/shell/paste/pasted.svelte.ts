import type { Corrections } from '../../../app/crash/formats/fault-text/corrections.ts';
import { plainLines } from '../../../app/crash/formats/printed-lines.ts';
import { keepFields } from '../kept.svelte.ts';

/** The pasted text and its corrections. They stay until they are stored or replaced. */
class Pasted {
  isOpen = $state(false);
  text = $state('');
  index = $state<number>();
  corrections = $state<Corrections>({ registers: {} });

  constructor() {
    keepFields('pasted', this, ['isOpen', 'text', 'index', 'corrections']);
  }

  open = (): void => void (this.isOpen = true);

  replace(text: string): void {
    // The lines are those that would be stored, so that the marks beside them fit.
    const plain = plainLines(text).join('\n');
    if (plain !== this.text) this.choose(undefined);
    this.text = plain;
  }

  /** Corrections are of one crash, so they go when another is chosen. */
  choose(index: number | undefined): void {
    this.index = index;
    this.corrections = { registers: {} };
  }
}

export const pasted = new Pasted();
