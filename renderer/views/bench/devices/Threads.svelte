<script lang="ts">
  import { untrack } from 'svelte';
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import StackBar, { scaleOf } from '../../../widgets/StackBar.svelte';
  import { historyOf, Poll } from './poll.svelte.ts';
  import Polled from './Polled.svelte';

  const { device }: { device: DeviceInfo } = $props();
  const history = untrack(() => historyOf(device, 'threads'));
  const poll = new Poll(
    () => device,
    async (id) => {
      const threads = await call('devices.threads', { id });
      history.add(threads.map(({ name, peak }, index) => [name ?? `Thread ${index}`, peak]));
      return threads;
    },
  );
  // A stock Pigweed device sends no states.
  const hasStates = $derived(poll.value?.some(({ state }) => state !== null));
  const scale = $derived(
    scaleOf(
      (poll.value ?? []).map(({ current, peak, limit }) => ({ used: current, peak, size: limit })),
    ),
  );
</script>

<Polled
  {poll}
  {history}
  plotTitle="Peak stack use, in bytes"
  nothing="The device lists no threads. Its kernel may not measure peak stack use."
>
  <table>
    <thead>
      <tr>
        <th>Thread</th><th class="bar">Stack, in bytes</th><th class="number">Now</th><th
          class="number"
        >
          Peak
        </th><th class="number">Limit</th>
        <th class="number" title="The peak and a quarter, and at least 128 bytes more">
          Suggested
        </th>{#if hasStates}<th class="state">State</th>{/if}<td></td>
      </tr>
    </thead>
    <tbody>
      {#each poll.value! as { name, state, current, peak, limit, suggestedSize, warning }, index (index)}
        <tr>
          <td class="nowrap">{name ?? '(unnamed)'}</td>
          <td class="bar"><StackBar used={current} {peak} size={limit} {scale} /></td>
          {#each [current, peak, limit, suggestedSize] as bytes, column (column)}<td class="number">
              {bytes ?? '–'}
            </td>{/each}
          {#if hasStates}<td class="state nowrap" class:muted={state !== 'RUNNING'}>
              {state?.toLowerCase().replace('_', ' ') ?? '–'}
            </td>{/if}
          <td class="warning nowrap">
            {#if warning === 'overflow'}<Badge tone="danger">
                full or overflowed
              </Badge>{:else if warning}<Badge tone="warning">near the limit</Badge>{/if}
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</Polled>

<style>
  .bar {
    width: 45%;
    min-width: 110px;
    vertical-align: middle;
  }
  /* Wide enough for any state, so that the bars do not move between polls. */
  .state {
    width: 100px;
    padding-left: 20px;
  }
  .warning {
    width: 130px;
  }
</style>
