<script lang="ts">
  import RefreshCw from '@lucide/svelte/icons/refresh-cw';
  import type { Connection } from '../../../app/contract/devices.ts';
  import type { ResultOf } from '../../../app/contract/index.ts';
  import { connect } from '../../shell/bench.svelte.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import Alert from '../../widgets/Alert.svelte';
  import Dialog from '../../widgets/Dialog.svelte';
  import DialogButtons from '../../widgets/DialogButtons.svelte';
  import Tabs from '../../widgets/Tabs.svelte';
  import { Work } from '../../widgets/work.svelte.ts';

  const BAUD_RATES = [9600, 57600, 115200, 230400, 460800, 921600, 1000000];
  const KINDS = [
    { id: 'serial', title: 'Serial port' },
    { id: 'socket', title: 'Socket' },
    { id: 'simulator', title: 'Simulated board' },
  ] as const;
  const defaults = () => ({
    baudRate: 115200,
    signals: { dtr: true, rts: true },
    channelId: 1,
    protocol: 'auto' as Connection['protocol'],
    ticksPerSecond: undefined as number | undefined,
  });

  const { onClose }: { onClose: () => void } = $props();
  let kind = $state<Connection['kind']>('serial');
  let address = $derived(kind && '');
  let settings = $state(defaults());
  let choices = $state.raw<ResultOf<'devices.choices'>>();
  const search = new Work();
  const connecting = new Work();

  const offered = $derived.by(() => {
    const ports = kind === 'serial' ? (choices?.ports ?? []) : [];
    const earlier = (choices?.recent ?? []).filter(
      (one) => one.kind === kind && !ports.some(({ path }) => path === one.address),
    );
    return [
      ...ports,
      ...earlier.map((one) => ({ path: one.address, description: 'used before', remembered: one })),
    ];
  });

  const refresh = (): unknown =>
    search.run(async () => (choices = await call('devices.choices', {})));
  refresh();

  // A board gets the settings that it had, however its address came into the box. A list that
  // comes late, or again, leaves alone what the user has set for it since.
  const remembered = $derived(offered.find(({ path }) => path === address.trim())?.remembered);
  let editedFor: string | undefined;
  $effect(() => {
    if (address.trim() !== editedFor) editedFor = undefined;
    if (remembered && editedFor === undefined)
      settings = { ...defaults(), ...structuredClone(remembered) };
  });

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    const { baudRate, signals, channelId, protocol, ticksPerSecond } = settings;
    const common = {
      kind,
      address: address.trim(),
      channelId,
      protocol,
      ticksPerSecond: ticksPerSecond ?? undefined,
    };
    const connection = {
      serial: { ...common, baudRate, signals },
      socket: common,
      simulator: { kind, address: '' },
    }[kind];
    void connecting.run(() => connect(connection).then(onClose));
  }
</script>

<Dialog title="Connect a device" {onClose}>
  <Tabs label="Kind of link" tabs={[...KINDS]} bind:selected={kind} />
  <form class="column" {onsubmit}>
    {#if kind === 'simulator'}
      <p class="muted">
        A pretend thermostat inside Snout. It speaks the real protocol, and has logs, threads, files
        and a crash button. Its tokens and the sample firmware are added to the library.
      </p>
    {:else}
      <div
        class="offered"
        hidden={offered.length === 0 && !(kind === 'serial' && choices?.problem)}
      >
        {#each offered as { path, description } (path)}
          <button
            type="button"
            class="row"
            aria-pressed={address === path}
            onclick={() => (address = path)}
          >
            <code>{path}</code><span class="muted small clip">{description}</span>
          </button>
        {/each}
        {#if kind === 'serial' && choices?.problem}<p class="muted small">{choices.problem}</p>{/if}
      </div>
      <div class="row">
        <input
          class="grow"
          required
          aria-label="Address"
          placeholder={kind === 'serial'
            ? '/dev/ttyACM0 or COM3'
            : 'host:port, or file:PATH for a Unix socket'}
          bind:value={address}
        />
        {#if kind === 'serial'}
          <button
            type="button"
            class="button"
            aria-label="Look for ports again"
            title="Look for ports again"
            onclick={refresh}
          >
            <RefreshCw />
          </button>
        {/if}
      </div>
      <div class="fields" oninput={() => (editedFor = address.trim())}>
        {#if kind === 'serial'}
          <label for="baud">Baud rate</label>
          <span class="row">
            <input
              id="baud"
              type="number"
              required
              min="1"
              list="baud-rates"
              bind:value={settings.baudRate}
            />
            <datalist id="baud-rates">
              {#each BAUD_RATES as rate (rate)}<option value={rate}></option>{/each}
            </datalist>
            <label class="row">
              <input type="checkbox" bind:checked={settings.signals.dtr} />DTR
            </label>
            <label class="row">
              <input type="checkbox" bind:checked={settings.signals.rts} />RTS
            </label>
          </span>
        {/if}
        <label for="protocol">Protocol</label>
        <select id="protocol" bind:value={settings.protocol}>
          <option value="auto">Recognise it, and ask for RPC logs</option>
          <option value="quiet">Recognise it, but send nothing before the first frame</option>
          <option value="bare">RPC packets without HDLC</option>
        </select>
        <label for="channel">RPC channel</label>
        <input id="channel" type="number" required min="1" bind:value={settings.channelId} />
        <label for="ticks">Ticks per second</label>
        <input
          id="ticks"
          type="number"
          min="1"
          placeholder="unknown"
          bind:value={settings.ticksPerSecond}
        />
      </div>
    {/if}
    <Alert message={connecting.error ?? search.error} />
    <DialogButtons action="Connect" isBusy={connecting.isBusy} {onClose} />
  </form>
</Dialog>

<style>
  .offered {
    max-height: 120px;
    overflow: auto;
  }
  .offered button {
    width: 100%;
    padding: 4px 8px;
  }
  .offered:has(button) {
    border: 1px solid var(--border);
    border-radius: var(--radius);
  }
  .offered button:hover,
  .offered [aria-pressed='true'] {
    background: var(--accent-soft);
  }
  .fields {
    display: grid;
    grid-template-columns: auto 1fr;
    gap: 8px 14px;
    align-items: center;
  }
  .fields > label {
    color: var(--text-muted);
  }
  input[type='number'] {
    width: 130px;
  }
</style>
