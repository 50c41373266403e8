<script lang="ts" module>
  /** Unsent text by group, which outlives a look at another group or tab. */
  const drafts = $state<Partial<Record<number, string>>>({});
</script>

<script lang="ts">
  import Trash from '@lucide/svelte/icons/trash-2';
  import type { Note } from '../../../app/contract/triage.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { formatTime } from '../../widgets/format.ts';

  const { groupId, notes }: { groupId: number; notes: Note[] } = $props();

  async function add(event: Event): Promise<void> {
    event.preventDefault();
    const note = { groupId, text: drafts[groupId] ?? '' };
    // At once, so that a second press adds no twin and the answer wipes no next note.
    drafts[note.groupId] = '';
    if (!(await attempt(() => call('triage.addNote', note))))
      drafts[note.groupId] = note.text + (drafts[note.groupId] ?? '');
  }

  /** The text goes back into the box, so a slip of the hand loses nothing. */
  async function remove({ id, text }: Note): Promise<void> {
    if (await attempt(() => call('triage.removeNote', { groupId, noteId: id })))
      drafts[groupId] ||= text;
  }
</script>

<section>
  <h2>Notes</h2>
  {#each notes as note (note.id)}
    <article class="row">
      <p class="grow wrap">{note.text}</p>
      <time class="muted small nowrap">{formatTime(note.writtenAt)}</time>
      <button
        class="button quiet muted"
        aria-label="Remove the note"
        title="Remove the note"
        onclick={() => remove(note)}
      >
        <Trash />
      </button>
    </article>
  {/each}
  <form class="row" onsubmit={add}>
    <textarea
      class="grow"
      aria-label="New note"
      placeholder="What you found out, or where it is fixed"
      bind:value={drafts[groupId]}
      onkeydown={(event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && add(event)}
    ></textarea>
    <button class="button" disabled={!drafts[groupId]?.trim()}>Add note</button>
  </form>
</section>

<style>
  article {
    padding: 4px 4px 4px 10px;
    border-left: 3px solid var(--border-strong);
    background: var(--surface-side);
  }
  textarea {
    padding-block: 3px;
    field-sizing: content;
    resize: none;
  }
</style>
