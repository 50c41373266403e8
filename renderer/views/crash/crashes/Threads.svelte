<script lang="ts">
  import type { CorePlace } from '../../../../app/crash/places.ts';
  import type { CrashReport } from '../../../../app/crash/analysis/report.ts';
  import { waitGraphOf } from '../../../../app/crash/analysis/wait-graph.ts';
  import { CONTEXT_LAYOUTS } from '../../../../app/firmware/processors/list.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import LayoutSelect from '../../../widgets/LayoutSelect.svelte';
  import Split from '../../../widgets/Split.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import Backtrace from './Backtrace.svelte';
  import KernelObjects from './KernelObjects.svelte';
  import ThreadList, { ROW_HEIGHT } from './ThreadList.svelte';
  import WaitGraph from './WaitGraph.svelte';

  interface Props {
    report: CrashReport;
    place: CorePlace;
    onShowStack: (thread: number) => void;
  }

  const { report, place, onShowStack }: Props = $props();
  const { threads, firmware } = $derived(report);
  let picked = $state<number>();
  const selected = $derived(
    picked ??
      report.diagnosis.hang?.threads[0] ??
      Math.max(
        0,
        threads.findIndex(({ active }) => active),
      ),
  );
  const thread = $derived(threads[selected]);
  const graph = $derived(waitGraphOf(report));
  const objects = $derived(report.kernel?.objects ?? []);
  const views = $derived([
    { id: 'list', title: 'List', rows: threads.length },
    ...(graph.objects.length > 0
      ? [{ id: 'waits', title: 'Who waits for whom', rows: 1.25 * graph.rows.length }]
      : []),
    ...(objects.length > 0
      ? [{ id: 'objects', title: 'Queues and locks', rows: objects.length }]
      : []),
  ]);
  const keptView = new Kept('crashes.threads', 'list');
  const view = $derived(views.find(({ id }) => id === keptView.value)?.id ?? 'list');
  /** The same for every view, so that the backtrace below stays in its place. */
  const most = $derived(
    (Math.max(...views.map(({ rows }) => rows)) + (views.length > 1 ? 2.6 : 1.3)) * ROW_HEIGHT,
  );
  const layout = $derived(threads.find(({ contextLayout }) => contextLayout)?.contextLayout);
  const family = $derived(CONTEXT_LAYOUTS.find(({ id }) => id === layout?.id)?.family ?? null);
  /** Some dumps give each thread's registers themselves. */
  const needsLayout = $derived(
    Boolean(layout ?? firmware.contextLayout) ||
      threads.some(({ frames, active }) => !active && frames.length === 0),
  );
</script>

{#if !thread}
  <Empty title="This crash holds no threads">
    Threads come from a dump that lists them, or from the RAM of FreeRTOS, Zephyr or ThreadX with
    its ELF. Firmware with no kernel has none.
  </Empty>
{:else}
  <Split name="threads" initial={views.length > 1 ? 50 : 42} stacked {most}>
    {#snippet first()}
      {#if views.length > 1}
        <div class="views row">
          <Tabs
            label="Views of the threads"
            tabs={views}
            bind:selected={() => view, (id) => (keptView.value = id)}
          />
        </div>
      {/if}
      {#if view === 'waits'}
        <WaitGraph {threads} {graph} {selected} onSelect={(index) => (picked = index)} />
      {:else if view === 'objects'}
        <KernelObjects {objects} {threads} onSelect={(index) => (picked = index)} />
      {:else}
        <ThreadList {threads} {selected} onSelect={(index) => (picked = index)} />
      {/if}
    {/snippet}
    {#snippet second()}
      <div class="about row muted small">
        <span class="facts clip">
          <strong>{thread.name ?? '(unnamed)'}</strong>
          {#if thread.stackEnd && thread.stackStart}· stack <Copyable value={thread.stackEnd} /> to
            <Copyable value={thread.stackStart} />{/if}
          · {thread.stackCaptured} bytes captured
        </span>
        <button class="link nowrap" onclick={() => onShowStack(selected)}>Show its stack</button>
        {#if firmware.libraryId !== null && firmware.used && needsLayout}
          <span class="nowrap">Saved registers</span>
          <LayoutSelect
            firmwareId={firmware.libraryId}
            {family}
            chosen={firmware.contextLayout}
            recognised={layout?.chosenByUser ? undefined : layout?.title}
          />
        {/if}
      </div>
      {#if thread.damage && thread.state !== 'CORRUPT'}<p class="about small wrap">
          {thread.damage}
        </p>{/if}
      {#if thread.symbolizedBacktrace.length > 0}
        <details class="about">
          <summary>The backtrace as the device named it</summary>
          <pre>{thread.symbolizedBacktrace.join('\n')}</pre>
        </details>
      {/if}
      {#key selected}<Backtrace
          place={{ ...place, thread: selected }}
          frames={thread.frames}
          end={thread.end}
          guesses={thread.stackScan}
          culprit={thread.place?.frame}
        />{/key}
    {/snippet}
  </Split>
{/if}

<style>
  .views {
    flex: none;
    padding: 0 12px 0 16px;
    border-bottom: 1px solid var(--border);
  }
  .about {
    flex: none;
    padding: 4px 12px 4px 16px;
    border-bottom: 1px solid var(--border);
    background: var(--surface-side);
  }
  .about.row {
    flex-wrap: wrap;
    row-gap: 2px;
  }
  .facts {
    flex: 1 1 260px;
  }
  .about :global(select) {
    max-width: max(150px, 100vw - 810px);
  }
  pre {
    max-height: 120px;
    overflow: auto;
  }
</style>
