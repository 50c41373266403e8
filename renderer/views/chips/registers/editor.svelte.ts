import { untrack } from 'svelte';
import type { RequestOf } from '../../../../app/contract/index.ts';
import type { MapChoice } from '../../../../app/chips/view/model.ts';
import { Answer } from '../../../shell/answer.svelte.ts';
import { call } from '../../../shell/channels.svelte.ts';
import { Draft } from '../../../shell/draft.ts';
import { Kept } from '../../../shell/kept.svelte.ts';
import { notify } from '../../../shell/notices.svelte.ts';

interface Content {
  text: string;
  /** The saved script that it began as. */
  id: number | null;
  isSaved: boolean;
}

/** A saved script, or one that is made of a connection's history. */
type Origin = { id: number } | { id: null; history: RequestOf<'registers.historyScript'> };

const fetchText = (origin: Origin): Promise<string> =>
  origin.id === null
    ? call('registers.historyScript', origin.history)
    : call('maps.script', { id: origin.id });

/**
 * The script in the editor. It stays when the map changes, and nothing replaces it unsaved and
 * unasked.
 */
class Editor {
  /** A script that will replace an unsaved one, once the user agrees. */
  offered = $state.raw<Content>();
  /** The script that the user has asked for, until it has come. */
  wanted = $state.raw<Origin>();

  private readonly draft = new Draft(() => 'registers:script');
  /** Each window has its own. The draft is for the next launch. */
  private readonly kept = new Kept<Content>('registers:script', {
    text: this.draft.text,
    id: null,
    isSaved: false,
  });

  get content(): Content {
    return this.kept.value;
  }

  get isUnsaved(): boolean {
    return !this.content.isSaved && this.content.text.trim() !== '';
  }

  /** Typing wins over a script that is still being fetched. */
  type(text: string): void {
    this.wanted = undefined;
    this.put({ text, id: text ? this.content.id : null, isSaved: false });
  }

  /** Call it while the view starts. */
  start(): void {
    const fetched = new Answer(() => this.wanted ?? null, fetchText);
    $effect(() => {
      const { request, value: text, error } = fetched;
      if (!request) return;
      untrack(() => {
        this.wanted = undefined;
        if (text === undefined) return notify('danger', error!);
        const next = { text, id: request.id, isSaved: request.id !== null };
        if (this.isUnsaved && text !== this.content.text) this.offered = next;
        else this.put(next);
      });
    });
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
