<!-- Asks for one line of text. -->
<script lang="ts">
  import type { Choice } from '../../app/contract/session.ts';
  import BrowseButton from './BrowseButton.svelte';
  import Dialog from './Dialog.svelte';
  import DialogButtons from './DialogButtons.svelte';

  interface Props {
    title: string;
    label: string;
    action: string;
    /** The text to begin with. With one, the answer may be empty. */
    initial?: string;
    /** The text is a path to this. */
    browse?: Choice;
    onSubmit: (text: string) => unknown;
    onClose: () => void;
  }

  const { title, label, action, initial, browse, onSubmit, onClose }: Props = $props();
  let text = $derived(initial ?? '');

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    onSubmit(text);
    onClose();
  }
</script>

<Dialog {title} {onClose}>
  <form class="column" {onsubmit}>
    <label class="column">
      <span class="muted">{label}</span><input required={initial === undefined} bind:value={text} />
    </label>
    <DialogButtons {action} {onClose}>
      {#if browse}<BrowseButton
          what={browse}
          suggestion={text}
          onChoose={(path) => (text = path)}
        />{/if}
    </DialogButtons>
  </form>
</Dialog>

<style>
  form,
  label {
    gap: 8px;
  }
</style>
