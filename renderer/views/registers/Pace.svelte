<!-- How often something is read, and whether it is. -->
<script lang="ts">
  import Pause from '@lucide/svelte/icons/pause';
  import Play from '@lucide/svelte/icons/play';
  import type { Repeat } from './repeat.svelte.ts';

  const INTERVALS_MS = [50, 100, 500, 1000, 5000];
  const { repeat }: { repeat: Repeat } = $props();
  const set = (change: Partial<Repeat>): unknown => Object.assign(repeat, change);
</script>

<select
  aria-label="How often"
  bind:value={() => repeat.intervalMs, (intervalMs) => set({ intervalMs })}
>
  {#each INTERVALS_MS as ms (ms)}
    <option value={ms}>Every {ms < 1000 ? `${ms} ms` : `${ms / 1000} s`}</option>
  {/each}
</select>
<button class="button" onclick={() => set({ isPaused: !repeat.isPaused })}>
  {#if repeat.isPaused}<Play />Start{:else}<Pause />Pause{/if}
</button>
