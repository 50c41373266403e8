<script lang="ts">
  import Trash from '@lucide/svelte/icons/trash-2';
  import type { GroupRow, GroupNote } from '../../../../app/crash/groups/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { undoable } from '../../../shell/undo.svelte.ts';
  import { formatTime } from '../../../widgets/format.ts';
  import { noteDraft, setNoteDraft } from './note-drafts.svelte.ts';

  const { group, notes }: { group: GroupRow; notes: GroupNote[] } = $props();
  const draft = $derived(noteDraft(group.id));

  async function add(event: Event): Promise<void> {
    event.preventDefault();
    const [owner, text] = [group, draft];
    if (text.trim() === '') return;
    // At once, so that a second press adds no twin and the answer wipes no next note.
    setNoteDraft(owner, '');
    if (!(await attempt(() => undoable(call('triage.addNote', { groupId: owner.id, text })))))
      setNoteDraft(owner, text + noteDraft(owner.id));
  }

  const remove = ({ id }: GroupNote): Promise<boolean> =>
    attempt(() => undoable(call('triage.removeNote', { groupId: group.id, noteId: id })));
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
      bind:value={() => draft, (text) => setNoteDraft(group, text)}
      onkeydown={(event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && add(event)}
    ></textarea>
    <button class="button" disabled={draft.trim() === ''}>Add note</button>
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
