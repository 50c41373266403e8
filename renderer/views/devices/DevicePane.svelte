<script lang="ts">
  import type { DeviceInfo } from '../../../app/contract/devices.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import Alert from '../../widgets/Alert.svelte';
  import Callout from '../../widgets/Callout.svelte';
  import Empty from '../../widgets/Empty.svelte';
  import Tabs from '../../widgets/Tabs.svelte';
  import DeviceControls from './DeviceControls.svelte';
  import Files from './Files.svelte';
  import HeldCrashes from './HeldCrashes.svelte';
  import LiveLog from './LiveLog.svelte';
  import Metrics from './Metrics.svelte';
  import Rpc from './Rpc.svelte';
  import Threads from './Threads.svelte';

  const TABS = ['Log', 'Threads', 'Metrics', 'Files', 'RPC'];
  const {
    device,
    captureId,
    problem,
  }: { device: DeviceInfo; captureId: number; problem: string | null } = $props();
  let tab = $state('Log');
  let askedAnyway = $state<number>();

  offerCommands('devices', () =>
    TABS.map((title) => ({
      title: `Show the device's ${title === 'RPC' ? title : title.toLowerCase()}`,
      run: () => (tab = title),
    })),
  );
</script>

<header class="tabbed-head">
  <DeviceControls {device} />
  <Tabs
    label="Parts of the device"
    tabs={TABS.map((title) => ({ id: title, title }))}
    bind:selected={tab}
  />
</header>
{#if problem || device.failure || device.status === 'released' || device.heldCrashes.length > 0}
  <div class="callouts">
    <Alert message={problem} />
    {#if device.failure}<Callout tone="warning">
        {device.failure.message} Snout connects again as soon as it can.
      </Callout>{/if}
    {#if device.status === 'released'}<Callout tone="accent">
        The port is free for a flasher. Resume when it is done.
      </Callout>{/if}
    <HeldCrashes {device} />
  </div>
{/if}

<!-- The log stays alive behind the other tabs, and so keeps its filters and its place. -->
<div class="column grow" hidden={tab !== 'Log'}>
  {#key captureId}<LiveLog {device} {captureId} />{/key}
</div>
{#if tab !== 'Log' && !device.isFramed && askedAnyway !== device.id}
  <Empty title="This device has sent no HDLC frame">
    It may only print text, in which case a request would reach it as noise.
    {#snippet actions()}<button class="button" onclick={() => (askedAnyway = device.id)}>
        Ask it anyway
      </button>{/snippet}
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
