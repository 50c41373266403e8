import { preferences } from './preferences.svelte.ts';

/** Text that was typed but not yet sent. The store keeps it, so it survives a reload and a restart. */
export class Draft {
  /** @param key Names what the text is for, such as `note:12`. */
  constructor(private readonly key: () => string) {}

  get text(): string {
    return preferences.get(`draft:${this.key()}`, '');
  }

  /** Empty text removes the draft. */
  set text(text: string) {
    preferences.set(`draft:${this.key()}`, text || null);
  }
}
