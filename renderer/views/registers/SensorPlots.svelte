<!-- A plot for each unit that the sensor's channels have, beside its attributes. -->
<script lang="ts">
  import Activity from '@lucide/svelte/icons/activity';
  import type { SensorSummary } from '../../../app/contract/registers.ts';
  import type { Sample } from '../../../app/sensors/sampler.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import Alert from '../../widgets/Alert.svelte';
  import Callout from '../../widgets/Callout.svelte';
  import Empty from '../../widgets/Empty.svelte';
  import { formatClock, History } from '../../widgets/plot-history.svelte.ts';
  import { Repeat } from '../../widgets/repeat.svelte.ts';
  import TimeSeries from '../../widgets/TimeSeries.svelte';
  import Attributes from './Attributes.svelte';
  import ExportPrompt from './ExportPrompt.svelte';
  import Pace from './Pace.svelte';

  interface Props {
    id: number;
    sensor: SensorSummary;
    isShown: boolean;
    onChoose: () => void;
  }

  const { id, sensor, isShown, onChoose }: Props = $props();
  const history = new History();
  let latest = $state.raw<Sample>();
  let isExporting = $state(false);
  const channels = $derived(sensor.channels.map((channel, index) => ({ ...channel, index })));
  const units = $derived(
    channels.map(({ unit }) => unit).filter((unit, at, all) => all.indexOf(unit) === at),
  );
  const repeat = new Repeat({
    view: 'registers',
    isWanted: () => isShown,
    async work() {
      const sample = await call('registers.sample', { id });
      history.add(channels.map((channel) => [channel.id, sample.values[channel.index] ?? null]));
      latest = sample;
    },
  });
  repeat.isPaused = true;

  const shown = (value: number | null | undefined): string =>
    typeof value === 'number' ? String(Number(value.toPrecision(6))) : '–';
</script>

<div class="toolbar">
  <Pace {repeat} />
  <span class="muted clip grow">{sensor.name}</span>
  <button class="button" onclick={onChoose}>Other sensor…</button>
  <button class="button" disabled={!latest} onclick={() => (isExporting = true)}>
    Export CSV…
  </button>
</div>
<div class="both grow">
  <div class="page">
    <Alert message={repeat.error} />
    {#each latest?.notices ?? [] as notice, at (at)}<Callout tone="warning">
        {notice}
      </Callout>{/each}

    {#each units as unit (unit)}
      {@const mine = channels.filter((channel) => channel.unit === unit)}
      <div class="column" class:plot={latest}>
        <dl class="row">
          {#each mine as { name, index } (index)}
            <div>
              <dt class="muted small">{name}</dt>
              <dd>{shown(latest?.values[index])} <span class="muted">{unit}</span></dd>
            </div>
          {/each}
        </dl>
        {#if latest}
          <TimeSeries
            label="{mine.map(({ name }) => name).join(', ')} over time"
            x={history.times}
            series={mine.map(({ name, index }) => ({ ...history.series[index]!, label: name }))}
            formatX={formatClock}
          />
        {/if}
      </div>
    {/each}
    {#if !latest}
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
  .plot {
    flex: 1 0 230px;
    gap: 4px;
  }
  dl {
    flex-wrap: wrap;
    gap: 4px 24px;
  }
  dl div {
    min-width: 160px;
  }
  dd {
    font-size: 22px;
    font-variant-numeric: tabular-nums;
    line-height: 1.2;
  }
</style>
