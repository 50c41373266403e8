<!-- A row for each thread. A column that no thread has is left out. -->
<script lang="ts" module>
  export const ROW_HEIGHT = 26;
</script>

<script lang="ts">
  import { describeStackUse } from '../../../../app/crash/analysis/render.ts';
  import type { ThreadReport, WaitReport } from '../../../../app/crash/analysis/report.ts';
  import {
    objectStateText,
    stateText,
    waitText,
  } from '../../../../app/crash/analysis/wait-text.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import StackBar, { scaleOf } from '../../../widgets/StackBar.svelte';

  interface Props {
    /** The corrupt ones come last. */
    threads: ThreadReport[];
    selected: number;
    onSelect: (index: number) => void;
  }

  /** More corrupt records than this are folded away. */
  const MAX_UNFOLDED = 3;

  const { threads, selected, onSelect }: Props = $props();
  const sound = $derived(threads.filter(({ state }) => state !== 'CORRUPT'));
  const corruptCount = $derived(threads.length - sound.length);
  let showsCorrupt = $state(false);
  const items = $derived(showsCorrupt || corruptCount <= MAX_UNFOLDED ? threads : sound);
  const stackOf = (one: ThreadReport) => ({
    used: one.stackUsed,
    peak: one.stackPeak,
    size: one.stackSize,
  });
  const scale = $derived(scaleOf(sound.map(stackOf)));
  const hasPriority = $derived(sound.some(({ priority }) => priority !== null));
  const hasWaits = $derived(sound.some(({ waitsOn }) => waitsOn));
  const hasCpu = $derived(!hasWaits || sound.some(({ cpuPercent }) => cpuPercent !== null));
  const columns = $derived(
    [
      'minmax(0, 1.1fr) 78px',
      hasPriority && '42px',
      hasWaits && 'minmax(0, 2fr)',
      hasCpu && '52px',
      hasWaits ? 'minmax(0, 0.9fr) repeat(3, 36px)' : 'minmax(0, 1.5fr) repeat(3, 48px)',
    ]
      .filter(Boolean)
      .join(' '),
  );
  const noteOn = (wait: WaitReport): string =>
    [
      wait.sending && 'to send',
      objectStateText(wait),
      wait.ticksLeft !== null && `${wait.ticksLeft} ticks left`,
    ]
      .filter(Boolean)
      .join(', ');
</script>

<div class="column grow" class:dense={hasWaits} style:--columns={columns}>
  <div class="line head muted small">
    <span>Thread</span><span>State</span>
    {#if hasPriority}<span class="number">Priority</span>{/if}
    {#if hasWaits}<span>Waits for</span>{/if}
    {#if hasCpu}<span class="number">CPU</span>{/if}
    <span class="clip">Stack, in bytes</span>
    <span class="number">Used</span><span class="number">Peak</span><span class="number">
      Limit
    </span>
  </div>
  <ListBox
    label="Threads"
    {items}
    rowHeight={ROW_HEIGHT}
    selected={selected < items.length ? selected : -1}
    {onSelect}
  >
    {#snippet row(one)}
      {#if one.state === 'CORRUPT'}
        <div class="line" title={one.damage}>
          <span class="muted clip">{one.name ?? one.id ?? '(unnamed)'}</span>
          <span><Badge tone="warning">corrupt</Badge></span>
          <span class="damage muted clip">{one.damage}</span>
        </div>
      {:else}
        <div class="line" title={describeStackUse(one)}>
          <span class="row">
            <span class="clip">{one.name ?? '(unnamed)'}</span>
            {#if one.active}<Badge tone="accent">active</Badge>{/if}
            {#if one.damage}<Badge tone="warning" title={one.damage}>damaged</Badge>{/if}
            {#if one.stackOverflow !== null}<Badge tone="danger">
                {one.stackOverflow} over
              </Badge>{/if}
          </span>
          <span class="clip" class:muted={!one.deadlocked} class:deadlocked={one.deadlocked}>
            {stateText(one).replace('interrupt ', '')}
          </span>
          {#if hasPriority}<span class="muted number">{one.priority ?? '–'}</span>{/if}
          {#if hasWaits}
            {@const wait = one.waitsOn}
            <span class="clip" title={wait && waitText(wait)}>
              {#if wait}
                <span class:mono={wait.name}>{wait.name ?? wait.kind}</span>
                <span class="muted small">{noteOn(wait)}</span>
              {/if}
            </span>
          {/if}
          {#if hasCpu}<span class="muted number">
              {one.cpuPercent === null ? '–' : `${one.cpuPercent}%`}
            </span>{/if}
          <StackBar {...stackOf(one)} {scale} />
          <span class="number">{one.stackUsed ?? '–'}</span>
          <span class="number">{one.stackPeak ?? '–'}</span>
          <span class="number">{one.stackSize ?? '–'}</span>
        </div>
      {/if}
    {/snippet}
    {#snippet footer()}
      {#if corruptCount > MAX_UNFOLDED}
        <button
          class="fold link small"
          aria-expanded={showsCorrupt}
          onclick={() => (showsCorrupt = !showsCorrupt)}
        >
          {showsCorrupt ? 'Hide' : 'Show'}
          {corruptCount} corrupt thread records
        </button>
      {/if}
    {/snippet}
  </ListBox>
</div>

<style>
  .line {
    display: grid;
    grid-template-columns: var(--columns);
    gap: 14px;
    align-items: center;
  }
  .dense .line {
    gap: 9px;
  }
  .head {
    padding: 6px 12px 2px 16px;
  }
  .damage {
    grid-column: 3 / -1;
  }
  .deadlocked {
    color: var(--danger);
    font-size: var(--size-small);
    font-weight: 600;
  }
  .fold {
    margin: 4px 16px;
  }
</style>
