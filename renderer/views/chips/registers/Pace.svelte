<!-- How often something is read, and whether it is. -->
<script lang="ts">
  import PauseButton from '../../../widgets/PauseButton.svelte';
  import type { Repeat } from '../../../widgets/repeat.svelte.ts';

  const INTERVALS_MS = [50, 100, 500, 1000, 5000];
  const { repeat }: { repeat: Repeat } = $props();
</script>

<select
  aria-label="How often"
  bind:value={() => repeat.intervalMs, (intervalMs) => Object.assign(repeat, { intervalMs })}
>
  {#each INTERVALS_MS as ms (ms)}
    <option value={ms}>Every {ms < 1000 ? `${ms} ms` : `${ms / 1000} s`}</option>
  {/each}
</select>
<PauseButton {repeat} />
