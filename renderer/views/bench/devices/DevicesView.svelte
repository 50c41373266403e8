<script lang="ts">
  import Cable from '@lucide/svelte/icons/cable';
  import { toFailure } from '../../../../app/base/error.ts';
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { bench, connectSimulator } from '../../../shell/bench.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import DeviceStatus from '../../../widgets/DeviceStatus.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Split from '../../../widgets/Split.svelte';
  import CaptureList from './CaptureList.svelte';
  import ConnectDialog from './ConnectDialog.svelte';
  import DevicePane from './DevicePane.svelte';

  const wantedId = new Kept('devices.selected', 0);
  /** While the dialog is open: the device whose settings it begins with, if any. */
  let dialog = $state.raw<{ from?: DeviceInfo }>();
  let error = $state<string>();
  const devices = $derived(bench.state?.devices ?? []);
  const device = $derived(devices.find(({ id }) => id === wantedId.value) ?? devices[0]);

  bench.refresh().catch((cause: unknown) => (error = toFailure(cause).message));
  navigation.receive('devices', ({ deviceId }) => (wantedId.value = deviceId));
  offerCommands('devices', () => [{ title: 'Connect a device…', run: () => (dialog = {}) }]);
</script>

{#if error && !bench.state}
  <Failure message={error} />
{:else if bench.state}
  <Split name="devices" initial={20}>
    {#snippet first()}
      <div class="side column grow">
        <div class="head row">
          <h2 class="grow">Devices</h2>
          <button class="button" onclick={() => (dialog = {})}>Connect…</button>
        </div>
        {#each devices as one (one.id)}
          <button
            class="device row"
            aria-current={one.id === device?.id}
            onclick={() => (wantedId.value = one.id)}
          >
            <span class="grow clip" title={one.name}>{one.name}</span><DeviceStatus device={one} />
          </button>
        {:else}
          <p class="device muted">None is connected.</p>
        {/each}
        <CaptureList />
      </div>
    {/snippet}
    {#snippet second()}
      {#if device && bench.state?.captureId}
        <DevicePane
          {device}
          captureId={bench.state.captureId}
          problem={bench.state.problem}
          onSettings={() => (dialog = { from: device })}
        />
      {:else}
        <Empty icon={Cable} title="Connect a board">
          See its logs, threads and stacks as it runs, over a serial port or a socket. If it
          crashes, Snout fetches the snapshot and shows the backtrace.
          {#snippet actions()}
            <button class="button primary" onclick={() => (dialog = {})}>
              Connect a device…
            </button>
            <button class="button" onclick={connectSimulator}>Try the simulated board</button>
          {/snippet}
        </Empty>
      {/if}
    {/snippet}
  </Split>
{:else}
  <Loading title="Looking for devices…" />
{/if}

{#if dialog}<ConnectDialog from={dialog.from} onClose={() => (dialog = undefined)} />{/if}

<style>
  .head,
  .device {
    flex-wrap: wrap;
    gap: 2px 4px;
  }
  .head .grow,
  .device .grow {
    flex-basis: auto;
  }
  .head {
    flex: none;
    padding: 8px 10px 8px 16px;
  }
  .device {
    flex: none;
    padding: 7px 10px 7px 16px;
  }
  button.device:hover {
    background: var(--surface-hover);
  }
  button.device[aria-current='true'] {
    background: var(--accent-soft);
    box-shadow: inset 3px 0 var(--accent);
    font-weight: 500;
  }
</style>
