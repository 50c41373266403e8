<!-- Asks before something that cannot be undone. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import Dialog from './Dialog.svelte';

  interface Props {
    title: string;
    action: string;
    onConfirm: () => unknown;
    onClose: () => void;
    children: Snippet;
  }

  const { title, action, onConfirm, onClose, children }: Props = $props();

  function confirm(): void {
    onConfirm();
    onClose();
  }
</script>

<Dialog {title} {onClose}>
  <p class="muted">{@render children()}</p>
  <div class="row">
    <span class="grow"></span>
    <button class="button" onclick={onClose}>Cancel</button>
    <button class="button primary" onclick={confirm}>{action}</button>
  </div>
</Dialog>
