<script lang="ts">
  import RefreshCw from '@lucide/svelte/icons/refresh-cw';
  import { untrack } from 'svelte';
  import type { Connection, DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { bench, connect } from '../../../shell/bench.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import DialogButtons from '../../../widgets/DialogButtons.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';

  const BAUD_RATES = [9600, 57600, 115200, 230400, 460800, 921600, 1000000];
  const KINDS = [
    { id: 'serial', title: 'Serial port' },
    { id: 'socket', title: 'Socket' },
    { id: 'simulator', title: 'Simulated board' },
  ] as const;
  const DEFAULTS = {
    baudRate: 115200,
    dtr: true,
    rts: true,
    channelId: 1,
    protocol: 'quiet' as Connection['protocol'],
    ticksPerSecond: undefined as number | undefined,
  };
  type Settings = typeof DEFAULTS;

  /** `from` is a connected device whose settings are to be changed. */
  const { from, onClose }: { from?: DeviceInfo; onClose: () => void } = $props();
  let kind = $state(untrack(() => from?.connection.kind ?? 'serial'));
  let address = $derived(kind === from?.connection.kind ? from.name : '');
  const search = new Answer(
    () => ({}),
    (request) => call('devices.choices', request),
  );
  const choices = $derived(search.value);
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

  const typed = $derived(address.trim());
  const connected = $derived(
    bench.state?.devices.find(({ name, connection }) => connection.kind === kind && name === typed),
  );
  // A board gets the settings that it had, also when it is named by a link or as /dev/cu.NAME.
  const earlier = $derived(
    connected?.connection ??
      (
        offered.find(({ path }) => path === typed) ??
        offered.find(({ remembered }) => remembered?.address === typed)
      )?.remembered,
  );
  /** What the user has set. It wins over what is remembered, however late that comes. */
  let edits = $state<Partial<Settings>>({});
  const settings: Settings = $derived({
    ...DEFAULTS,
    ...earlier,
    ...earlier?.signals,
    protocol: protocolOf(earlier?.protocol),
    ...edits,
  });

  /** `auto` was this dialog's default in the first release, so remembering it is no choice of RPC. */
  function protocolOf(protocol: Settings['protocol'] = 'auto'): Settings['protocol'] {
    if (protocol !== 'auto') return protocol;
    return connected ? 'rpc' : DEFAULTS.protocol;
  }

  function pick(path: string): void {
    // A choice that was made for one board, RPC above all, is not carried to the next.
    if (typed !== '' && path !== typed) edits = {};
    address = path;
  }

  function onsubmit(event: SubmitEvent): void {
    event.preventDefault();
    const { baudRate, dtr, rts, channelId, protocol, ticksPerSecond } = settings;
    const common = {
      kind,
      address: typed,
      channelId,
      protocol,
      listenFirst: true,
      ticksPerSecond: ticksPerSecond ?? undefined,
    };
    const connection = {
      serial: { ...common, baudRate, signals: { dtr, rts } },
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
            onclick={() => pick(path)}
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
            onclick={() => search.refresh()}
          >
            <RefreshCw />
          </button>
        {/if}
      </div>
      <div class="fields">
        {#if kind === 'serial'}
          <label for="baud">Baud rate</label>
          <span class="row">
            <input
              id="baud"
              type="number"
              required
              min="1"
              list="baud-rates"
              bind:value={() => settings.baudRate, (value) => (edits.baudRate = value)}
            />
            <datalist id="baud-rates">
              {#each BAUD_RATES as rate (rate)}<option value={rate}></option>{/each}
            </datalist>
            <label class="row">
              <input
                type="checkbox"
                bind:checked={() => settings.dtr, (value) => (edits.dtr = value)}
              />DTR
            </label>
            <label class="row">
              <input
                type="checkbox"
                bind:checked={() => settings.rts, (value) => (edits.rts = value)}
              />RTS
            </label>
          </span>
        {/if}
        <label for="protocol">Protocol</label>
        <select
          id="protocol"
          bind:value={() => settings.protocol, (value) => (edits.protocol = value)}
        >
          <option value="quiet">Listen first: text, or RPC once a frame comes</option>
          <option value="rpc">Pigweed RPC: send requests at once</option>
          <option value="bare">Pigweed RPC without HDLC frames</option>
        </select>
        <label for="channel">RPC channel</label>
        <input
          id="channel"
          type="number"
          required
          min="1"
          bind:value={() => settings.channelId, (value) => (edits.channelId = value)}
        />
        <label for="ticks">Ticks per second</label>
        <input
          id="ticks"
          type="number"
          min="1"
          placeholder="unknown"
          bind:value={() => settings.ticksPerSecond, (value) => (edits.ticksPerSecond = value)}
        />
      </div>
    {/if}
    {#if connected && !connecting.isBusy}<p class="muted small">
        It is connected already, and takes these settings.
      </p>{/if}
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
