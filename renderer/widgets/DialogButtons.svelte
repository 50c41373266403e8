<!-- A dialog's last row. Without `onAction`, its main button submits the form around it. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    action: string;
    disabled?: boolean;
    onAction?: () => unknown;
    onClose: () => void;
    /** Stands at the left. */
    children?: Snippet;
  }

  const { action, disabled = false, onAction, onClose, children }: Props = $props();
</script>

<div class="row">
  <div class="row grow">{@render children?.()}</div>
  <button type="button" class="button" onclick={onClose}>Cancel</button>
  <button class="button primary" {disabled} onclick={onAction}>{action}</button>
</div>
