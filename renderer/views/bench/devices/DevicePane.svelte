<script lang="ts">
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import UseRpc from '../../../widgets/UseRpc.svelte';
  import BoardControls from './BoardControls.svelte';
  import DeviceControls from './DeviceControls.svelte';
  import Files from './Files.svelte';
  import HeldCrashes from './HeldCrashes.svelte';
  import LiveLog from './LiveLog.svelte';
  import Metrics from './Metrics.svelte';
  import Rpc from './Rpc.svelte';
  import SendLine from './SendLine.svelte';
  import Threads from './Threads.svelte';

  const TABS = ['Log', 'Threads', 'Metrics', 'Files', 'RPC'];
  interface Props {
    device: DeviceInfo;
    captureId: number;
    problem: string | null;
    onSettings: () => void;
  }

  const { device, captureId, problem, onSettings }: Props = $props();
  const kept = new Kept('devices.tab', 'Log');
  const tab = $derived(kept.value);
  const onlyListens = $derived(device.status === 'connected' && !device.speaksRpc);
  const hasCallouts = $derived(
    Boolean(problem ?? device.failure) ||
      device.status === 'released' ||
      device.warnings.length + device.heldCrashes.length > 0,
  );

  offerCommands('devices', () =>
    TABS.map((title) => ({
      title: `Show the device's ${title === 'RPC' ? title : title.toLowerCase()}`,
      run: () => (kept.value = title),
    })),
  );
</script>

<header class="tabbed-head">
  <DeviceControls {device} {onSettings} />
  <div class="second row">
    <Tabs
      label="Parts of the device"
      tabs={TABS.map((title) => ({ id: title, title }))}
      bind:selected={kept.value}
    />
    <BoardControls {device} />
  </div>
</header>
{#if hasCallouts}
  <div class="callouts">
    <Alert message={problem} />
    {#if device.failure}<Callout tone="warning">
        {device.failure.message} Snout connects again as soon as it can.
      </Callout>{/if}
    {#if device.status === 'released'}<Callout tone="accent">
        The port is free for a flasher. Resume when it is done.
      </Callout>{/if}
    {#each device.warnings as warning (warning)}<Callout tone="warning">
        <span class="wrap">{warning}</span>
      </Callout>{/each}
    <HeldCrashes {device} />
  </div>
{/if}

<!-- The log stays alive behind the other tabs, and so keeps its filters and its place. -->
<div class="column grow" hidden={tab !== 'Log'}>
  {#if onlyListens}
    <div class="listening row">
      <span class="grow muted small">
        Snout sends only what you type. If the firmware speaks Pigweed RPC, Snout can also ask it
        for logs and check it for crashes.
      </span>
      <UseRpc deviceId={device.id} />
    </div>
  {/if}
  {#key captureId}<LiveLog {captureId} />{/key}
  <SendLine {device} />
</div>
{#if tab !== 'Log' && onlyListens}
  <Empty title="This device has sent no HDLC frame">
    This tab needs Pigweed RPC, whose requests are binary. A text shell would take them for typed
    keys, so Snout sends none until the device sends a frame or you choose RPC. The choice is
    remembered for this board.
    {#snippet actions()}<UseRpc deviceId={device.id} isPrimary />{/snippet}
  </Empty>
{:else}
  {#key device.id}
    {#if tab === 'Threads'}
      <Threads {device} />
    {:else if tab === 'Metrics'}
      <Metrics {device} />
    {:else if tab === 'Files'}
      <Files {device} />
    {:else if tab === 'RPC'}
      <Rpc {device} />
    {/if}
  {/key}
{/if}

<style>
  .second {
    flex-wrap: wrap-reverse;
    align-items: flex-start;
    justify-content: space-between;
    margin-top: 4px;
  }
  .listening {
    flex: none;
    padding: 4px 16px;
    border-bottom: 1px solid var(--border);
    background: var(--surface-side);
  }
</style>
