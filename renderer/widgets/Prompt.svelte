<!-- Asks for one line of text, and stays open if it is refused. -->
<script lang="ts">
  import { onDestroy } from 'svelte';
  import type { Choice } from '../../app/contract/session.ts';
  import { notify } from '../shell/notices.svelte.ts';
  import Alert from './Alert.svelte';
  import BrowseButton from './BrowseButton.svelte';
  import Dialog from './Dialog.svelte';
  import DialogButtons from './DialogButtons.svelte';
  import { Work } from './work.svelte.ts';

  interface Props {
    title: string;
    label: string;
    action: string;
    /** The text to begin with. With one, the answer may be empty. */
    initial?: string;
    /** The text is a path to this. */
    browse?: Choice;
    /** The dialog waits for its result, so work that shows its own progress returns none. */
    onSubmit: (text: string) => unknown;
    onClose: () => void;
  }

  const { title, label, action, initial, browse, onSubmit, onClose }: Props = $props();
  let text = $derived(initial ?? '');
  const submission = new Work();
  let isOpen = true;
  onDestroy(() => (isOpen = false));

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const isDone = await submission.run(() => onSubmit(text.trim()));
    if (isOpen && isDone) onClose();
    else if (!isOpen && !isDone) notify('danger', submission.error!);
  }
</script>

<Dialog {title} {onClose}>
  <form class="column" {onsubmit}>
    <label class="column">
      <span class="muted">{label}</span><input
        required={initial === undefined}
        spellcheck="false"
        bind:value={text}
      />
    </label>
    <Alert message={submission.error} />
    <DialogButtons {action} isBusy={submission.isBusy} {onClose}>
      {#if browse}<BrowseButton
          what={browse}
          suggestion={text}
          onChoose={(path) => (text = path)}
        />{/if}
    </DialogButtons>
  </form>
</Dialog>

<style>
  label {
    gap: 8px;
  }
</style>
