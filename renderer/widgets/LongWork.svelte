<!-- Fills a pane while work that can be cancelled goes on, and after it was cancelled. -->
<script lang="ts">
  import type { Cancellable } from '../shell/long-query.svelte.ts';
  import Empty from './Empty.svelte';
  import Loading from './Loading.svelte';

  const { title, work }: { title: string; work: Cancellable } = $props();
</script>

{#if work.isCancelled}
  <Empty title="Cancelled">
    {#snippet actions()}
      <button class="button" onclick={() => work.resume()} {@attach (button) => button.focus()}>
        Start again
      </button>
    {/snippet}
  </Empty>
{:else}
  <Loading {title} step={work.step}>
    {#snippet actions()}<button class="button" onclick={() => work.cancel()}>
        Cancel
      </button>{/snippet}
  </Loading>
{/if}
