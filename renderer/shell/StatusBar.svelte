<script lang="ts">
  import { baseName } from '../../app/base/text.ts';
  import type { Job } from '../../app/contract/session.ts';
  import DeviceStatus from '../widgets/DeviceStatus.svelte';
  import { bench } from './bench.svelte.ts';
  import { call, link, on } from './channels.svelte.ts';
  import { showKeys } from './commands.svelte.ts';
  import { navigation } from './navigation.svelte.ts';
  import { attempt, copy } from './notices.svelte.ts';
  import { uploading } from './upload.svelte.ts';
  import ProjectStatus from './ProjectStatus.svelte';
  import { Query } from './query.svelte.ts';

  const { onPalette }: { onPalette: () => void } = $props();
  const session = new Query('session.describe', () => ({}));
  const devices = $derived(link.isLost ? [] : (bench.state?.devices ?? []));
  let jobs = $state<Job[]>([]);
  $effect(() => on('jobs.changed', (running) => (jobs = running)));
</script>

{#snippet work(title: string, done: number, total: number, cancel: () => unknown)}
  <span class="row">
    {title}
    <progress value={done} max={total} aria-label={title}></progress>
    <button class="link" onclick={() => attempt(cancel)}>Cancel</button>
  </span>
{/snippet}

<footer class="row small" class:lost={link.isLost}>
  {#if link.isLost}
    <strong role="alert">
      The connection to <code>snout serve</code> is lost. Start it again, and open the address that it
      prints.
    </strong>
  {:else if session.value}
    {@const { home } = session.value}
    <button class="clip" title="Copy {home}" onclick={() => copy(home)}>
      Store: {baseName(home)}
    </button>
  {/if}
  {#if !link.isLost}<ProjectStatus />{/if}
  {#each devices as device (device.id)}
    <button class="row" onclick={() => navigation.go('devices', { deviceId: device.id })}>
      <span class="clip">{device.name}</span><DeviceStatus {device} />
    </button>
  {/each}
  <span class="grow"></span>
  {#if uploading.total > 0}
    {@render work(
      'Sending files',
      uploading.done,
      uploading.total,
      () => (uploading.isCancelled = true),
    )}
  {/if}
  {#each link.isLost ? [] : jobs as job (job.id)}
    {@render work(job.title, job.done, job.total, () => call('jobs.cancel', { id: job.id }))}
  {/each}
  <button class="nowrap" onclick={onPalette}>Commands <kbd>{showKeys('Ctrl+K')}</kbd></button>
</footer>

<style>
  footer {
    flex: none;
    gap: 18px;
    height: 24px;
    padding: 0 10px;
    border-top: 1px solid var(--border);
    background: var(--surface-chrome);
    color: var(--text-muted);
  }
  .lost {
    background: var(--danger-soft);
    color: var(--danger);
  }
  progress {
    width: 110px;
  }
</style>
