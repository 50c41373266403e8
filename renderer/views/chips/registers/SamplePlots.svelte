<!-- A plot for each unit that a sensor's channels have, under their latest values. -->
<script lang="ts">
  import type { SensorRecording } from '../../../../app/chips/view/model.ts';
  import { formatClock } from '../../../widgets/plot-history.svelte.ts';
  import TimeSeries from '../../../widgets/TimeSeries.svelte';

  const { channels, samples }: Pick<SensorRecording, 'channels' | 'samples'> = $props();
  const latest = $derived(samples.at(-1));
  const times = $derived(samples.map(({ time }) => time / 1000));
  const numbered = $derived(channels.map((channel, index) => ({ ...channel, index })));
  const units = $derived(
    channels.map(({ unit }) => unit).filter((unit, at, all) => all.indexOf(unit) === at),
  );
</script>

{#each units as unit (unit)}
  {@const mine = numbered.filter((channel) => channel.unit === unit)}
  <div class="column" class:plot={latest}>
    <dl class="row">
      {#each mine as { name, index } (index)}
        <div>
          <dt class="muted small">{name}</dt>
          <dd>{latest?.rounded[index] ?? '–'} <span class="muted">{unit}</span></dd>
        </div>
      {/each}
    </dl>
    {#if latest}
      <TimeSeries
        label="{mine.map(({ name }) => name).join(', ')} over time"
        x={times}
        series={mine.map(({ name, index }) => ({
          label: name,
          values: samples.map(({ rounded }) => rounded[index] ?? null),
        }))}
        formatX={formatClock}
      />
    {/if}
  </div>
{/each}

<style>
  .column {
    flex: none;
  }
  .plot {
    flex: 1 0 auto;
    gap: 4px;
  }
  .plot > :global(figure) {
    flex: 1 0 180px;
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
