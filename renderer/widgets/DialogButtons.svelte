<!-- A dialog's last row. Without `onAction`, its main button submits the form around it. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    action: string;
    disabled?: boolean;
    isBusy?: boolean;
    onAction?: () => unknown;
    onClose: () => void;
    /** Stands at the left. */
    children?: Snippet;
  }

  const { action, disabled = false, isBusy = false, onAction, onClose, children }: Props = $props();
</script>

<div class="row">
  <div class="row grow">{@render children?.()}</div>
  {#if isBusy}<progress aria-label={action}></progress>{/if}
  <button type="button" class="button" onclick={onClose}>Cancel</button>
  <button class="button primary" disabled={disabled || isBusy} onclick={onAction}>{action}</button>
</div>

<style>
  progress {
    width: 60px;
  }
</style>
