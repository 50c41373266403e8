<!-- What acts on the board itself: its control lines, a snapshot, a reboot and a crash. -->
<script lang="ts">
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Confirm from '../../../widgets/Confirm.svelte';

  const { device }: { device: DeviceInfo } = $props();
  const { id, status, connection } = $derived(device);
  const signals = $derived(connection.signals ?? { dtr: true, rts: true });
  /** The devices whose restart is under way, so that a double click asks for one. */
  const restarting = $state<Partial<Record<number, boolean>>>({});
  const canReset = $derived(status === 'connected' && !restarting[id]);
  const canAsk = $derived(canReset && device.speaksRpc);
  /** The devices that are sending a snapshot. */
  const taking = $state<Partial<Record<number, boolean>>>({});
  let isConfirming = $state(false);

  async function restart(action: 'reset' | 'reboot' | 'crash'): Promise<void> {
    const { id } = device;
    if (restarting[id]) return;
    restarting[id] = true;
    await attempt(() => call('devices.act', { id, action }));
    restarting[id] = false;
  }
  async function takeSnapshot(): Promise<void> {
    const { id } = device;
    if (taking[id]) return;
    taking[id] = true;
    const stored = call('devices.snapshot', { id });
    await attempt(() =>
      navigation.goAfter(
        'crashes',
        stored.then((crashId) => call('triage.locate', { crashId })),
      ),
    );
    taking[id] = false;
  }
  const toggle = (line: 'dtr' | 'rts'): unknown =>
    attempt(() =>
      call('devices.setSignals', { id, signals: { ...signals, [line]: !signals[line] } }),
    );
  const crash = (): unknown =>
    connection.kind === 'simulator' ? restart('crash') : (isConfirming = true);

  offerCommands('devices', () =>
    canAsk
      ? [
          { title: 'Take a snapshot of the running device', run: takeSnapshot },
          { title: 'Reboot the device', run: () => restart('reboot') },
        ]
      : [],
  );
</script>

<div class="row">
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
      disabled={!canReset}
      onclick={() => restart('reset')}
    >
      Reset
    </button>
  {/if}
  <button
    class="button"
    title="See where every thread is now, without a crash"
    disabled={!canAsk || taking[id]}
    onclick={takeSnapshot}
  >
    Snapshot
  </button>
  <button
    class="button"
    title="Ask the firmware to reboot, by RPC"
    disabled={!canAsk}
    onclick={() => restart('reboot')}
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
</div>

{#if isConfirming}
  <Confirm
    title="Crash {device.name}?"
    action="Crash it"
    onConfirm={() => restart('crash')}
    onClose={() => (isConfirming = false)}
  >
    The firmware faults on purpose and reboots. The new snapshot replaces any that the device holds.
  </Confirm>
{/if}

<style>
  .row {
    padding-bottom: 5px;
  }
</style>
