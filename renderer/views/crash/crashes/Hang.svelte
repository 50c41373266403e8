<!-- In place of the backtrace of whatever reported a hang: the threads that hang, and where each is. -->
<script lang="ts">
  import type { CrashReport } from '../../../../app/crash/analysis/report.ts';
  import { waitGraphOf } from '../../../../app/crash/analysis/wait-graph.ts';
  import type { CorePlace } from '../../../../app/crash/places.ts';
  import Split from '../../../widgets/Split.svelte';
  import Backtrace from './Backtrace.svelte';
  import WaitGraph, { GRAPH_ROW_HEIGHT } from './WaitGraph.svelte';

  const { report, place }: { report: CrashReport; place: CorePlace } = $props();
  const graph = $derived(waitGraphOf(report, true));
  /** -1 is the code that was running. */
  let picked = $state<number>();
  const selected = $derived(picked ?? graph.rows[0]!);
  const thread = $derived(report.threads[selected]);
</script>

<Split name="hang" initial={40} stacked most={graph.rows.length * GRAPH_ROW_HEIGHT + 8}>
  {#snippet first()}
    <WaitGraph
      threads={report.threads}
      {graph}
      {selected}
      onSelect={(index) => (picked = index)}
      isBare
    />
  {/snippet}
  {#snippet second()}
    <p class="about row muted small">
      <span class="grow clip">
        Backtrace of <strong>
          {thread ? (thread.name ?? '(unnamed)') : 'the code that was running'}
        </strong>
      </span>
      <button class="link nowrap" onclick={() => (picked = thread ? -1 : undefined)}>
        {thread ? 'Show the code that was running' : 'Back to the hang'}
      </button>
    </p>
    {#key selected}
      <Backtrace
        place={{ ...place, thread: thread ? selected : null }}
        frames={thread?.frames ?? report.crashFrames}
        end={thread?.end ?? report.crashEnd}
        guesses={thread?.stackScan ?? report.crashStackScan}
        culprit={thread?.place?.frame}
        advice={thread ? null : report.advice}
      />
    {/key}
  {/snippet}
</Split>

<style>
  .about {
    flex: none;
    padding: 3px 12px 3px 16px;
    border-bottom: 1px solid var(--border);
    background: var(--surface-side);
  }
</style>
