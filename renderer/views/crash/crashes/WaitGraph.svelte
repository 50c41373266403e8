<!-- Threads on the left, what they wait on to the right, and dashed arrows back to the holders. -->
<script lang="ts" module>
  export const GRAPH_ROW_HEIGHT = 32;
</script>

<script lang="ts">
  import RefreshCw from '@lucide/svelte/icons/refresh-cw';
  import { plural } from '../../../../app/base/text.ts';
  import type { ThreadReport } from '../../../../app/crash/analysis/report.ts';
  import { edgesOf, type WaitGraph } from '../../../../app/crash/analysis/wait-graph.ts';
  import {
    objectStateText,
    placeText,
    stateText,
    waitText,
  } from '../../../../app/crash/analysis/wait-text.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import { moveInList } from '../../../widgets/list-keys.ts';
  import QueueFill from './QueueFill.svelte';

  interface Props {
    threads: ThreadReport[];
    graph: WaitGraph;
    /** An index in `threads`. */
    selected: number;
    onSelect: (index: number) => void;
    /** Without the key to the arrows. */
    isBare?: boolean;
  }

  const GAP = 76;
  const PAGE_ROWS = 5;
  const { threads, graph, selected, onSelect, isBare = false }: Props = $props();
  const { rows, objects, omitted } = $derived(graph);
  const id = $props.id();
  const selectedRow = $derived(rows.indexOf(selected));
  const describe = (thread: ThreadReport): string =>
    [
      thread.name ?? '(unnamed)',
      stateText(thread),
      thread.waitsOn && waitText(thread.waitsOn),
      placeText(thread),
    ]
      .filter(Boolean)
      .join(', ');

  $effect(() =>
    document.getElementById(`${id}-${selectedRow}`)?.scrollIntoView({ block: 'nearest' }),
  );

  function onkeydown(event: KeyboardEvent): void {
    const row = moveInList(event, selectedRow, rows.length, PAGE_ROWS);
    if (row !== undefined) onSelect(rows[row]!);
  }
</script>

<div class="viewport grow">
  <div
    class="graph"
    role="listbox"
    tabindex="0"
    aria-label="Who waits for whom"
    aria-activedescendant={selectedRow < 0 ? undefined : `${id}-${selectedRow}`}
    style:grid-auto-rows="{GRAPH_ROW_HEIGHT}px"
    {onkeydown}
  >
    {#each rows as index, row (index)}
      {@const thread = threads[index]!}
      <!-- The graph takes the focus and the keys for its threads. -->
      <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
      <div
        id="{id}-{row}"
        class="node row"
        class:cycle={thread.deadlocked}
        role="option"
        aria-selected={index === selected}
        title={describe(thread)}
        style:grid-area="{row + 1} / 1"
        onclick={() => onSelect(index)}
      >
        {#if thread.deadlocked}<RefreshCw size={13} />{/if}
        <strong class="clip">{thread.name ?? '(unnamed)'}</strong>
        {#if !thread.waitsOn?.address}<Badge>{stateText(thread)}</Badge>{/if}
        <span class="note muted small clip">{placeText(thread)}</span>
      </div>
    {/each}
    <svg
      aria-hidden="true"
      width={GAP}
      height={rows.length * GRAPH_ROW_HEIGHT}
      style:grid-area="1 / 2 / span {rows.length}"
    >
      {#each edgesOf(graph, GRAPH_ROW_HEIGHT, GAP) as edge (edge)}
        <g class:cycle={edge.isInCycle} class:holds={edge.kind === 'holds'}>
          <path class="line" d={edge.line} /><path d={edge.head} />
        </g>
      {/each}
    </svg>
    {#each objects as { wait, waiters, isInCycle } (wait.address)}
      <!-- Each thread's title says the same. -->
      <div
        class="node object row"
        class:cycle={isInCycle}
        aria-hidden="true"
        title="{wait.kind} at {wait.address}"
        style:grid-area="{waiters[0]! + 1} / 3"
      >
        <span class="muted small">{wait.kind}</span>
        <span class="mono clip">{wait.name ?? wait.address}</span>
        <QueueFill object={wait} />
        <span class="note muted small clip">{objectStateText(wait)}</span>
      </div>
      {#each waiters.slice(1) as row (row)}
        <span class="also muted small clip" aria-hidden="true" style:grid-area="{row + 1} / 3">
          ↑ also for <span class="mono">{wait.name ?? wait.address}</span>
        </span>
      {/each}
    {/each}
  </div>
  {#if !isBare}
    <p class="muted small">
      A solid arrow is a wait, and a dashed one leads to the holder.
      {#if objects.some(({ isInCycle }) => isInCycle)}A cycle is drawn thick.{/if}
      {#if omitted > 0}Left out: {plural(omitted, 'thread')} alone at an object with no holder.{/if}
    </p>
  {/if}
</div>

<style>
  .viewport {
    padding: 4px 12px 4px 16px;
    overflow: hidden auto;
  }
  .graph {
    display: grid;
    grid-template-columns: minmax(0, max-content) auto minmax(0, max-content);
    align-items: center;
    justify-content: start;
  }
  .graph:focus-visible[aria-activedescendant] {
    outline: none;
  }
  .node {
    height: 26px;
    gap: 6px;
    padding: 0 9px;
    border: 1px solid var(--border-strong);
    border-radius: var(--radius);
    background: var(--surface-side);
    scroll-margin: 7px;
  }
  .node.cycle {
    padding: 0 8px;
    border: 2px solid var(--danger);
  }
  .node :global(svg) {
    flex: none;
    color: var(--danger);
  }
  .object {
    border-radius: 13px;
  }
  .also {
    padding: 0 9px;
  }
  .note {
    flex-shrink: 1000;
  }
  [role='option'] {
    cursor: pointer;
  }
  [role='option']:hover {
    background: var(--surface-hover);
  }
  [role='option'][aria-selected='true'] {
    background: var(--accent-soft);
    box-shadow: inset 3px 0 var(--accent);
  }
  :focus-visible > [aria-selected='true'] {
    outline: 2px solid var(--accent);
  }
  g {
    color: var(--text-muted);
    fill: currentColor;
  }
  g.cycle {
    color: var(--danger);
    stroke-width: 2.2;
  }
  .line {
    fill: none;
    stroke: currentColor;
  }
  .holds {
    stroke-dasharray: 5 3;
  }
  p {
    margin-top: 2px;
  }
</style>
