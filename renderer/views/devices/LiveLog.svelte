<script lang="ts">
  import { untrack } from 'svelte';
  import { toFailure } from '../../../app/base/error.ts';
  import type { LogSummary } from '../../../app/contract/logs.ts';
  import { call, on } from '../../shell/channels.svelte.ts';
  import Failure from '../../widgets/Failure.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import LogViewer from '../../widgets/log/LogViewer.svelte';

  const { captureId }: { captureId: number } = $props();
  let log = $state.raw<LogSummary>();
  let error = $state<string>();

  function open(): void {
    call('logs.openCapture', { captureId }).then(
      (opened) => (log = opened),
      (cause: unknown) => (error = toFailure(cause).message),
    );
  }

  $effect(() => {
    untrack(open);
    // Its tab in the log view can be closed, but this view always shows it.
    return on('logs.listed', (logs) => log && !logs.some(({ id }) => id === log!.id) && open());
  });
</script>

{#if log}
  {#key log.id}<LogViewer {log} view="devices" />{/key}
{:else if error}
  <Failure message={error} />
{:else}
  <Loading title="Opening the log…" />
{/if}
