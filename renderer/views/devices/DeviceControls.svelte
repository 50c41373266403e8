<script lang="ts">
  import type { DeviceInfo } from '../../../app/contract/devices.ts';
  import type { RequestOf } from '../../../app/contract/index.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import Badge from '../../widgets/Badge.svelte';
  import Confirm from '../../widgets/Confirm.svelte';
  import DeviceStatus from '../../widgets/DeviceStatus.svelte';

  const { device }: { device: DeviceInfo } = $props();
  const { id, status, connection } = $derived(device);
  const signals = $derived(connection.signals ?? { dtr: true, rts: true });
  const canAsk = $derived(status === 'connected' && device.isFramed);
  let isConfirming = $state(false);

  const act = (action: RequestOf<'devices.act'>['action']): unknown =>
    attempt(() => call('devices.act', { id, action }));
  const toggle = (line: 'dtr' | 'rts'): unknown =>
    attempt(() =>
      call('devices.setSignals', { id, signals: { ...signals, [line]: !signals[line] } }),
    );
  const toggleRelease = (): unknown => act(status === 'released' ? 'resume' : 'release');
  const crash = (): unknown =>
    connection.kind === 'simulator' ? act('crash') : (isConfirming = true);
  const disconnect = (): unknown => attempt(() => call('devices.disconnect', { id }));

  offerCommands('devices', () => [
    {
      title: status === 'released' ? 'Resume the port' : 'Release the port for a flasher',
      keys: 'F9',
      run: toggleRelease,
    },
    { title: 'Reboot the device', run: () => act('reboot') },
    { title: 'Disconnect the device', run: disconnect },
  ]);
</script>

<div class="row">
  <h1 class="clip">{device.name}</h1>
  <DeviceStatus {device} />
  {#if connection.kind === 'simulator'}<Badge tone="warning">no real hardware</Badge>{/if}
  {#if connection.kind === 'serial'}<span class="muted small nowrap">
      {connection.baudRate ?? 115200} baud
    </span>{/if}
  <span class="grow"></span>
  {#if connection.kind === 'serial'}
    {#each ['dtr', 'rts'] as const as line (line)}
      <button class="button" aria-pressed={signals[line]} onclick={() => toggle(line)}>
        {line.toUpperCase()}
        {signals[line] ? 'on' : 'off'}
      </button>
    {/each}
    <button
      class="button"
      title="Pulse DTR and RTS"
      disabled={status !== 'connected'}
      onclick={() => act('reset')}
    >
      Reset
    </button>
  {/if}
  <button
    class="button"
    title="Ask the firmware to reboot"
    disabled={!canAsk}
    onclick={() => act('reboot')}
  >
    Reboot
  </button>
  <button
    class="button"
    title="Ask the firmware to crash, to try its snapshots"
    disabled={!canAsk}
    onclick={crash}
  >
    Crash
  </button>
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

{#if isConfirming}
  <Confirm
    title="Crash {device.name}?"
    action="Crash it"
    onConfirm={() => act('crash')}
    onClose={() => (isConfirming = false)}
  >
    The firmware faults on purpose and reboots. The new snapshot replaces any that the device holds.
  </Confirm>
{/if}
