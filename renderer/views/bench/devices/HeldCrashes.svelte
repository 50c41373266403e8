<script lang="ts">
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { showCrash } from '../../../shell/bench.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';

  const { device }: { device: DeviceInfo } = $props();
  const isAway = $derived(device.status !== 'connected');
</script>

{#each device.heldCrashes as { path, crashId, problem } (path)}
  <Callout tone={crashId === null ? 'danger' : 'accent'}>
    The device holds a crash, <code>{path}</code>. {crashId === null
      ? `It could not be stored. ${problem}`
      : 'It is stored.'}
    {#snippet actions()}
      {#if crashId === null}
        <button
          class="button"
          disabled={isAway}
          onclick={() => attempt(() => call('devices.fetchCrashes', { id: device.id }))}
        >
          Try again
        </button>
      {:else}
        <button class="button" onclick={() => showCrash(crashId)}>Show it</button>
        <button
          class="button"
          disabled={isAway}
          onclick={() => attempt(() => call('devices.deleteFile', { id: device.id, remote: path }))}
        >
          Delete from the device
        </button>
      {/if}
    {/snippet}
  </Callout>
{/each}
