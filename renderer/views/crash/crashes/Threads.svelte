<script lang="ts">
  import type { CorePlace } from '../../../../app/crash/places.ts';
  import { describeStackUse } from '../../../../app/crash/analysis/render.ts';
  import type { CrashReport, ThreadReport } from '../../../../app/crash/analysis/report.ts';
  import { CONTEXT_LAYOUTS } from '../../../../app/firmware/processors/list.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import LayoutSelect from '../../../widgets/LayoutSelect.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Split from '../../../widgets/Split.svelte';
  import StackBar, { scaleOf } from '../../../widgets/StackBar.svelte';
  import Backtrace from './Backtrace.svelte';

  interface Props {
    report: CrashReport;
    place: CorePlace;
    onShowStack: (thread: number) => void;
  }

  const ROW_HEIGHT = 26;

  const { report, place, onShowStack }: Props = $props();
  const { threads, firmware } = $derived(report);
  let picked = $state<number>();
  const selected = $derived(
    picked ??
      Math.max(
        0,
        threads.findIndex(({ active }) => active),
      ),
  );
  const thread = $derived(threads[selected]);
  const stackOf = (one: ThreadReport) => ({
    used: one.stackUsed,
    peak: one.stackPeak,
    size: one.stackSize,
  });
  const scale = $derived(scaleOf(threads.map(stackOf)));
  const layout = $derived(threads.find(({ contextLayout }) => contextLayout)?.contextLayout);
  const family = $derived(CONTEXT_LAYOUTS.find(({ id }) => id === layout?.id)?.family ?? null);
</script>

{#if !thread}
  <Empty title="This snapshot holds no threads" />
{:else}
  <Split name="threads" initial={42} stacked most={(threads.length + 1.3) * ROW_HEIGHT}>
    {#snippet first()}
      <div class="line head muted small">
        <span>Thread</span><span>State</span><span class="number">CPU</span><span>
          Stack, in bytes
        </span>
        <span class="number">Used</span><span class="number">Peak</span><span class="number">
          Limit
        </span>
      </div>
      <ListBox
        label="Threads"
        items={threads}
        rowHeight={ROW_HEIGHT}
        {selected}
        onSelect={(index) => (picked = index)}
      >
        {#snippet row(one)}
          <div class="line" title={describeStackUse(one)}>
            <span class="row">
              <span class="clip">{one.name ?? '(unnamed)'}</span>
              {#if one.active}<Badge tone="accent">active</Badge>{/if}
              {#if one.stackOverflow !== null}<Badge tone="danger">
                  {one.stackOverflow} over
                </Badge>{/if}
            </span>
            <span class="muted clip">{one.state.toLowerCase().replace('interrupt_', '')}</span>
            <span class="muted number">{one.cpuPercent === null ? '–' : `${one.cpuPercent}%`}</span>
            <StackBar {...stackOf(one)} {scale} />
            <span class="number">{one.stackUsed ?? '–'}</span>
            <span class="number">{one.stackPeak ?? '–'}</span>
            <span class="number">{one.stackSize ?? '–'}</span>
          </div>
        {/snippet}
      </ListBox>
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
        {#if firmware.libraryId !== null && firmware.used}
          <span class="nowrap">Saved registers</span>
          <LayoutSelect
            firmwareId={firmware.libraryId}
            {family}
            chosen={firmware.contextLayout}
            recognised={layout?.chosenByUser ? undefined : layout?.title}
          />
        {/if}
      </div>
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
        />{/key}
    {/snippet}
  </Split>
{/if}

<style>
  .line {
    display: grid;
    grid-template-columns: minmax(0, 1.1fr) 72px 52px minmax(0, 1.5fr) repeat(3, 48px);
    gap: 14px;
    align-items: center;
  }
  .head {
    padding: 6px 12px 2px 16px;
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
