<!-- Samples a sensor once the user starts it, and plots it beside its attributes. -->
<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import { untrack, type Snippet } from 'svelte';
  import { PLOT_SAMPLES, type SensorRecording } from '../../../../app/chips/view/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import { Repeat } from '../../../widgets/repeat.svelte.ts';
  import Attributes from './Attributes.svelte';
  import ExportPrompt from './ExportPrompt.svelte';
  import Pace from './Pace.svelte';
  import SamplePlots from './SamplePlots.svelte';

  interface Props {
    id: number;
    sensor: SensorRecording;
    isShown: boolean;
    onChoose: () => void;
    toggle: Snippet;
  }

  const { id, sensor, isShown, onChoose, toggle }: Props = $props();
  let samples = $state.raw(untrack(() => sensor.samples));
  let notices = $state.raw<string[]>([]);
  let isExporting = $state(false);
  const repeat = new Repeat({
    view: 'registers',
    isWanted: () => isShown,
    async work() {
      const sample = await call('registers.sample', { id });
      samples = [...samples, sample].slice(-PLOT_SAMPLES);
      notices = sample.notices;
    },
  });
  repeat.isPaused = true;
</script>

<div class="toolbar">
  <Pace {repeat} />
  <span class="muted clip grow">{sensor.name}</span>
  {@render toggle()}
  <button class="button" onclick={onChoose}>Other sensor…</button>
  <button class="button" disabled={samples.length === 0} onclick={() => (isExporting = true)}>
    Export CSV…
  </button>
</div>
<div class="both grow">
  <div class="page">
    <Alert message={repeat.error} />
    {#each notices as notice, at (at)}<Callout tone="warning">
        {notice}
      </Callout>{/each}
    <SamplePlots channels={sensor.channels} {samples} />
    {#if samples.length === 0}
      <Empty icon={Activity} title="Press Start to plot it">
        Nothing is read until then, and only while this is in view.
      </Empty>
    {/if}
  </div>
  <Attributes {id} />
</div>

{#if isExporting}
  <ExportPrompt
    title="Export the samples as CSV"
    write={(path) => call('registers.exportSamples', { id, path })}
    onClose={() => (isExporting = false)}
  />
{/if}

<style>
  .both {
    display: flex;
  }
  .page {
    gap: 12px;
    min-width: 0;
  }
</style>
