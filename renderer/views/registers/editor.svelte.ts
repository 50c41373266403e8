import type { MapChoice } from '../../../app/contract/registers.ts';
import { call } from '../../shell/channels.svelte.ts';
import { Draft } from '../../shell/draft.ts';
import { Kept } from '../../shell/kept.svelte.ts';

interface Content {
  text: string;
  /** The saved script that it began as. */
  id: number | null;
  isSaved: boolean;
}

/** The script in the editor. It stays when the map changes, and nothing replaces it unsaved and unasked. */
class Editor {
  /** What waits for the user's leave to replace an unsaved script. */
  offered = $state.raw<Content>();
  /** The saved script that is being fetched. */
  wantedId = $state<number | null>(null);

  private readonly draft = new Draft(() => 'registers:script');
  /** Each window has its own. The draft is for the next launch. */
  private readonly kept = new Kept<Content>('registers:script', {
    text: this.draft.text,
    id: null,
    isSaved: false,
  });
  private turns = 0;

  get content(): Content {
    return this.kept.value;
  }

  get isUnsaved(): boolean {
    return !this.content.isSaved && this.content.text.trim() !== '';
  }

  /** Typing wins over a script that is still being fetched. */
  type(text: string): void {
    this.turns++;
    this.wantedId = null;
    this.put({ text, id: text ? this.content.id : null, isSaved: false });
  }

  /** Gives false if the user has typed, or asked for another, meanwhile. */
  async load(id: number | null, fetch: () => Promise<string>): Promise<boolean> {
    const turn = ++this.turns;
    this.wantedId = id;
    try {
      const next = { text: await fetch(), id, isSaved: id !== null };
      if (turn !== this.turns) return false;
      if (this.isUnsaved && next.text !== this.content.text) this.offered = next;
      else this.put(next);
      return true;
    } finally {
      if (turn === this.turns) this.wantedId = null;
    }
  }

  /** @param replaced The saved script that it takes the place of. */
  async save(map: MapChoice | null, name: string, replaced: number | undefined): Promise<void> {
    const { text, id: origin } = this.content;
    const id = await call('maps.saveScript', { map, name, script: text, id: replaced });
    const now = this.content;
    if (now.id === origin) this.put({ text: now.text, id, isSaved: now.text === text });
  }

  async remove(id: number): Promise<void> {
    await call('maps.removeSaved', { id });
    if (this.content.id === id) this.put({ text: this.content.text, id: null, isSaved: false });
  }

  put(next: Content): void {
    // The draft may be another window's by now.
    if (!next.isSaved) this.draft.text = next.text;
    else if (this.draft.text === this.content.text) this.draft.text = '';
    this.kept.value = next;
  }
}

export const editor = new Editor();
