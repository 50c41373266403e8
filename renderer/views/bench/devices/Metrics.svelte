<script lang="ts">
  import { untrack } from 'svelte';
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import { toggled } from '../../../widgets/toggled.ts';
  import { historyOf, Poll } from './poll.svelte.ts';
  import Polled from './Polled.svelte';

  const { device }: { device: DeviceInfo } = $props();
  const history = untrack(() => historyOf(device, 'metrics'));
  const ticked = new Kept<string[]>(
    untrack(() => `devices.plotted:${device.id}`),
    [],
  );
  const plotted = $derived(ticked.value);
  const poll = new Poll(
    () => device,
    async (id) => {
      const metrics = (await call('devices.metrics', { id })).map(({ path, value }) => ({
        name: path.join(' / '),
        value,
      }));
      history.add(
        metrics.flatMap(({ name, value }) =>
          plotted.includes(name) ? [[name, value === null ? null : Number(value)]] : [],
        ),
      );
      return metrics;
    },
  );

  function toggle(name: string): void {
    ticked.value = toggled(plotted, name);
    history.series = history.series.filter(({ label }) => plotted.includes(label));
  }
</script>

<Polled
  {poll}
  {history}
  plotTitle="Ticked metrics over time"
  plotHint="Tick a metric above to plot it."
  nothing="The device has no metrics."
>
  <table>
    <thead><tr><th class="tick">Plot</th><th>Metric</th><th>Value</th></tr></thead>
    <tbody>
      {#each poll.value! as { name, value }, index (index)}
        <tr>
          <td class="tick">
            {#if Number.isFinite(Number(value ?? NaN))}<input
                type="checkbox"
                aria-label="Plot {name}"
                checked={plotted.includes(name)}
                onchange={() => toggle(name)}
              />{/if}
          </td>
          <td>{name}</td>
          <td>
            {#if value === null}–{:else}<Copyable value={String(value)} />{/if}
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</Polled>

<style>
  table {
    max-width: 640px;
  }

  .tick {
    width: 44px;
  }
</style>
