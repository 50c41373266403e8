<!-- Steps through a long list a page at a time. It draws nothing for a short one. -->
<script lang="ts">
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { formatCount } from './format.ts';

  const {
    offset,
    size,
    total,
    onMove,
  }: { offset: number; size: number; total: number; onMove: (offset: number) => void } = $props();
</script>

{#if total > size}
  <span class="row small nowrap">
    <button
      class="button quiet"
      aria-label="Previous page"
      data-repeats
      disabled={offset === 0}
      onclick={() => onMove(offset - size)}
    >
      <ChevronLeft />
    </button>
    {formatCount(offset + 1)}–{formatCount(Math.min(total, offset + size))} of {formatCount(total)}
    <button
      class="button quiet"
      aria-label="Next page"
      data-repeats
      disabled={offset + size >= total}
      onclick={() => onMove(offset + size)}
    >
      <ChevronRight />
    </button>
  </span>
{/if}

<style>
  .row {
    flex: none;
    gap: 2px;
  }
</style>
