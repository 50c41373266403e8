<!-- The samples that were saved when a sensor was closed. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { SavedItem } from '../../../../app/chips/view/model.ts';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import { formatTime } from '../../../widgets/format.ts';
  import ExportPrompt from './ExportPrompt.svelte';
  import RemoveSaved from './RemoveSaved.svelte';
  import SamplePlots from './SamplePlots.svelte';

  const { list, children }: { list: SavedItem[]; children?: Snippet } = $props();
  let chosen = $state<number>();
  const shown = $derived(list.find(({ id }) => id === chosen) ?? list[0]!);
  const id = $derived(shown.id);
  // A recording never changes, so it is not fetched again when the store does.
  const recording = new Answer(
    () => ({ id }),
    (request) => call('maps.recording', request),
  );
  let dialog = $state.raw<{ kind: 'export' | 'remove'; saved: SavedItem } | null>(null);
  const onClose = (): unknown => (dialog = null);
</script>

<div class="toolbar">
  <select aria-label="Recording" bind:value={() => id, (wanted) => (chosen = wanted)}>
    {#each list as one (one.id)}
      <option value={one.id}>{formatTime(one.savedAt)}: {one.name}</option>
    {/each}
  </select>
  <button class="button" onclick={() => (dialog = { kind: 'remove', saved: shown })}>
    Remove…
  </button>
  <span class="grow"></span>
  {@render children?.()}
  <button class="button" onclick={() => (dialog = { kind: 'export', saved: shown })}>
    Export CSV…
  </button>
</div>
<div class="page">
  <Alert message={recording.error} />
  {#if recording.value}
    <SamplePlots channels={recording.value.channels} samples={recording.value.samples} />
  {/if}
</div>

{#if dialog?.kind === 'export'}
  {@const { saved } = dialog}
  <ExportPrompt
    title="Export the samples as CSV"
    write={(path) => call('maps.exportRecording', { path, id: saved.id })}
    {onClose}
  />
{:else if dialog}
  <RemoveSaved saved={dialog.saved} {onClose} />
{/if}

<style>
  .page {
    gap: 12px;
  }
</style>
