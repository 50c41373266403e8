<!-- Asks before something that cannot be undone. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import Dialog from './Dialog.svelte';
  import DialogButtons from './DialogButtons.svelte';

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
  <DialogButtons {action} onAction={confirm} {onClose} />
</Dialog>
