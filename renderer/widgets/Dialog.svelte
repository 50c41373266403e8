<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    title: string;
    /** A wide or full dialog has a height of its own, for its content to fill. */
    size?: 'form' | 'wide' | 'full';
    onClose: () => void;
    children: Snippet;
  }

  const { title, size = 'form', onClose, children }: Props = $props();

  function open(dialog: HTMLDialogElement): () => void {
    const opener = document.activeElement;
    // Left in a view that is then hidden, as when a device crashes, it would block the window unseen.
    document.body.append(dialog);
    dialog.showModal();
    return () => {
      dialog.remove();
      if (opener instanceof HTMLElement) opener.focus();
    };
  }
</script>

<div hidden>
  <dialog
    class={size}
    aria-label={title}
    onclose={onClose}
    onmousedown={(event) => event.target === event.currentTarget && onClose()}
    {@attach open}
  >
    <div class="column">
      <h2 class="title">{title}</h2>
      {@render children()}
    </div>
  </dialog>
</div>

<style>
  dialog {
    width: 520px;
    max-height: 85vh;
    margin-top: 12vh;
    padding: 0;
    border: 1px solid var(--border-strong);
    border-radius: 8px;
    background: var(--surface-dialog);
    box-shadow: var(--shadow);
    color: inherit;
  }
  dialog::backdrop {
    background: var(--backdrop);
  }

  .column {
    gap: 10px;
    padding: 14px;
  }

  .wide {
    width: 920px;
  }

  .wide > .column {
    height: min(64vh, 620px);
  }

  .full {
    width: 1800px;
    max-height: none;
    margin-top: 20px;
  }

  .full > .column {
    height: calc(100vh - 44px);
  }
</style>
