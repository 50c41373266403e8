<script lang="ts">
  import Cable from '@lucide/svelte/icons/cable';
  import Plus from '@lucide/svelte/icons/plus';
  import { toFailure } from '../../../app/base/error.ts';
  import { bench, connectSimulator } from '../../shell/bench.svelte.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import { navigation } from '../../shell/navigation.svelte.ts';
  import DeviceStatus from '../../widgets/DeviceStatus.svelte';
  import Empty from '../../widgets/Empty.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import Split from '../../widgets/Split.svelte';
  import CaptureList from './CaptureList.svelte';
  import ConnectDialog from './ConnectDialog.svelte';
  import DevicePane from './DevicePane.svelte';

  let wantedId = $state(0);
  let isConnecting = $state(false);
  let error = $state<string>();
  const devices = $derived(bench.state?.devices ?? []);
  const device = $derived(devices.find(({ id }) => id === wantedId) ?? devices[0]);

  bench.refresh().catch((cause: unknown) => (error = toFailure(cause).message));
  navigation.receive('devices', ({ deviceId }) => (wantedId = deviceId));
  offerCommands('devices', () => [
    { title: 'Connect a device…', run: () => (isConnecting = true) },
  ]);
</script>

{#if error && !bench.state}
  <Failure message={error} />
{:else if bench.state}
  <Split name="devices" initial={20}>
    {#snippet first()}
      <div class="side column grow">
        <div class="head row">
          <h2 class="grow">Devices</h2>
          <button class="button" onclick={() => (isConnecting = true)}><Plus />Connect…</button>
        </div>
        {#each devices as one (one.id)}
          <button
            class="device row"
            aria-current={one.id === device?.id}
            onclick={() => (wantedId = one.id)}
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
        <DevicePane {device} captureId={bench.state.captureId} problem={bench.state.problem} />
      {:else}
        <Empty icon={Cable} title="Connect a board">
          See its logs, threads and stacks as it runs, over a serial port or a socket. If it
          crashes, Snout fetches the snapshot and shows the backtrace.
          {#snippet actions()}
            <button class="button primary" onclick={() => (isConnecting = true)}>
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

{#if isConnecting}<ConnectDialog onClose={() => (isConnecting = false)} />{/if}

<style>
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
