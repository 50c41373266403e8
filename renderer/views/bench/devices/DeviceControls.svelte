<!-- A device's name, and what acts on its connection. -->
<script lang="ts">
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import type { RequestOf } from '../../../../app/contract/index.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import DeviceStatus from '../../../widgets/DeviceStatus.svelte';

  const { device, onSettings }: { device: DeviceInfo; onSettings: () => void } = $props();
  const { id, status, connection } = $derived(device);

  const act = (action: RequestOf<'devices.act'>['action']): unknown =>
    attempt(() => call('devices.act', { id, action }));
  const toggleRelease = (): unknown => act(status === 'released' ? 'resume' : 'release');
  const disconnect = (): unknown => attempt(() => call('devices.disconnect', { id }));

  offerCommands('devices', () => [
    {
      title: status === 'released' ? 'Resume the port' : 'Release the port for a flasher',
      keys: 'F9',
      run: toggleRelease,
    },
    { title: 'Disconnect the device', run: disconnect },
  ]);
</script>

<div class="row">
  <h1 class="clip" title={device.name}>{device.name}</h1>
  <DeviceStatus {device} />
  {#if connection.kind === 'simulator'}<Badge tone="warning">no real hardware</Badge>{/if}
  {#if connection.kind === 'serial'}<span class="muted small nowrap">
      {connection.baudRate ?? 115200} baud
    </span>{/if}
  <span class="grow"></span>
  {#if connection.protocol === 'rpc'}
    <button
      class="button"
      title="Send it no frame until it sends one, now and whenever this board is connected"
      onclick={() => act('listen-first')}
    >
      Listen first
    </button>
  {/if}
  {#if connection.kind !== 'simulator'}
    <button class="button" onclick={onSettings}>Settings…</button>
  {/if}
  <button
    class="button"
    class:primary={status === 'released'}
    title="Free the port for a flasher, or take it again (F9)"
    onclick={toggleRelease}
  >
    {status === 'released' ? 'Resume' : 'Release'}
  </button>
  <button class="button" onclick={disconnect}>Disconnect</button>
</div>
