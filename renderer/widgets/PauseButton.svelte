<script lang="ts">
  import Pause from '@lucide/svelte/icons/pause';
  import Play from '@lucide/svelte/icons/play';
  import type { Repeat } from './repeat.svelte.ts';

  const { repeat }: { repeat: Repeat } = $props();
</script>

<button class="button" onclick={() => repeat.togglePause()}>
  {#if repeat.isPaused}<Play />Start{:else}<Pause />Pause{/if}
</button>
