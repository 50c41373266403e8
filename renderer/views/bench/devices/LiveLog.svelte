<script lang="ts">
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call, on } from '../../../shell/channels.svelte.ts';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import LogViewer from '../../../widgets/log/LogViewer.svelte';

  const { captureId }: { captureId: number } = $props();
  const opened = new Answer(
    () => ({ captureId }),
    (request) => call('logs.openLive', request),
  );
  const log = $derived(opened.value);
  // The list is announced when the worker for logs restarts, which closes this log too.
  $effect(() => on('logs.listed', () => log && opened.refresh()));
</script>

{#if log}
  {#key log.id}<LogViewer {log} view="devices" />{/key}
{:else if opened.error}
  <Failure message={opened.error} />
{:else}
  <Loading title="Opening the log…" />
{/if}
