<script lang="ts">
  import type { Snippet } from 'svelte';

  const { title, onClose, children }: { title: string; onClose: () => void; children: Snippet } =
    $props();

  function open(dialog: HTMLDialogElement): () => void {
    const opener = document.activeElement;
    dialog.showModal();
    return () => void (opener instanceof HTMLElement && opener.focus());
  }
</script>

<dialog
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

<style>
  dialog {
    width: 520px;
    margin-top: 12vh;
    padding: 0;
    border: 1px solid var(--border-strong);
    border-radius: 8px;
    background: var(--surface-raised);
    box-shadow: var(--shadow);
    color: inherit;
  }
  dialog::backdrop {
    background: var(--backdrop);
  }
  div {
    gap: 10px;
    padding: 14px;
  }
</style>
