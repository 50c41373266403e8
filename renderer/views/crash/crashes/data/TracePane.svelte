<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import List from '@lucide/svelte/icons/list';
  import Maximize from '@lucide/svelte/icons/maximize';
  import ZoomIn from '@lucide/svelte/icons/zoom-in';
  import ZoomOut from '@lucide/svelte/icons/zoom-out';
  import { untrack } from 'svelte';
  import { plural } from '../../../../../app/base/text.ts';
  import { toChromeTrace } from '../../../../../app/crash/trace/chrome-trace.ts';
  import type { Trace, TraceEvent } from '../../../../../app/crash/trace/events.ts';
  import { formatTicks } from '../../../../../app/crash/trace/time.ts';
  import { layOut, stillOpen } from '../../../../../app/crash/trace/timeline.ts';
  import { dataText, durationText } from '../../../../../app/crash/trace/trace-text.ts';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import { notify } from '../../../../shell/notices.svelte.ts';
  import { saveFile } from '../../../../shell/save-file.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import Callout from '../../../../widgets/Callout.svelte';
  import ListBox from '../../../../widgets/ListBox.svelte';
  import Split from '../../../../widgets/Split.svelte';
  import { TimeWindow } from './time-window.svelte.ts';
  import { rowsOf } from './timeline-rows.ts';
  import TimelineCanvas from './TimelineCanvas.svelte';

  interface Props {
    trace: Trace;
    ticksPerSecond: number | null;
    fileName: string;
    onRate: (rate: string) => unknown;
  }

  const MAX_OPEN_SHOWN = 4;
  /** Where the tracks leave this many pixels, the list is shown below them. */
  const LEAST_LIST_HEIGHT = 240;
  const { trace, ticksPerSecond, fileName, onRate }: Props = $props();
  const { events, problems } = $derived(trace);
  const timeline = $derived(layOut(events));
  const rows = $derived(rowsOf(timeline, events));
  const tracksHeight = $derived(rows.at(-1)!.top + rows.at(-1)!.height);
  const length = $derived(timeline.end - timeline.start);
  const open = $derived(stillOpen(timeline).slice(-MAX_OPEN_SHOWN));
  const view = new TimeWindow(untrack(() => length));
  let selected = $state<number | null>(null);
  let isList = $state(false);
  let search = $state('');
  let height = $state(0);

  const titleOf = ({ module, group, label, id }: TraceEvent): string =>
    `${[module, group, label].filter(Boolean).join(' › ')}${id === null ? '' : ` #${id}`}`;
  const timeOf = ({ ticks }: TraceEvent): string =>
    formatTicks(ticks - timeline.start, ticksPerSecond, 1, length);

  const found = $derived.by(() => {
    const needle = search.trim().toLowerCase();
    const has = (event: TraceEvent): boolean =>
      `${titleOf(event)} ${dataText(event)}`.toLowerCase().includes(needle);
    return [...events.keys()].filter((index) => needle === '' || has(events[index]!));
  });
  const matches = $derived(
    search.trim() ? new Set(found.map((index) => timeline.places[index]!.slice)) : null,
  );

  function select(index: number | null): void {
    selected = index;
    if (index === null) return;
    const { slice } = timeline.places[index]!;
    const [start, end] = [slice.start - timeline.start, slice.end - timeline.start];
    if (end < view.start || start > view.start + view.span)
      view.reveal(events[index]!.ticks - timeline.start);
  }

  function save(): void {
    saveFile(fileName, toChromeTrace([{ name: '', events }], ticksPerSecond));
    if (ticksPerSecond === null)
      notify('warning', 'The tick rate is not set, so the file has a microsecond for each tick.');
  }

  offerCommands('crashes', () => [
    { title: 'Zoom into the trace', keys: '+', run: () => view.zoom(2) },
    { title: 'Zoom out of the trace', keys: '-', run: () => view.zoom(0.5) },
    { title: 'Show the whole trace', keys: '0', run: () => view.showAll() },
    { title: `Show the trace as a ${isList ? 'timeline' : 'list'}`, run: () => (isList = !isList) },
    { title: 'Export the trace for Perfetto', run: save },
  ]);
</script>

<div class="toolbar">
  <input
    type="search"
    aria-label="Find events"
    placeholder="Find events"
    bind:value={search}
    onkeydown={({ key }) =>
      key === 'Enter' &&
      select(found.find((index) => index > (selected ?? -1)) ?? found[0] ?? null)}
  />
  <span class="grow clip muted small">
    {matches ? `${found.length} of ` : ''}{plural(events.length, 'event')} over {formatTicks(
      length,
      ticksPerSecond,
    )}
  </span>
  <label
    class="row small muted nowrap"
    title="A snapshot does not record it. It holds for every crash of this project."
  >
    Ticks per second
    <input
      class="rate"
      placeholder="unknown"
      value={ticksPerSecond ?? ''}
      onchange={({ currentTarget }) => onRate(currentTarget.value)}
    />
  </label>
  <button
    class="button quiet"
    aria-label="Zoom in"
    data-repeats
    title="Zoom in (W)"
    disabled={isList}
    onclick={() => view.zoom(2)}
  >
    <ZoomIn />
  </button>
  <button
    class="button quiet"
    aria-label="Zoom out"
    data-repeats
    title="Zoom out (S)"
    disabled={isList || view.isWhole}
    onclick={() => view.zoom(0.5)}
  >
    <ZoomOut />
  </button>
  <button
    class="button quiet"
    aria-label="Show the whole trace"
    title="Show the whole trace (0)"
    disabled={isList || view.isWhole}
    onclick={() => view.showAll()}
  >
    <Maximize />
  </button>
  <button class="button" aria-pressed={isList} onclick={() => (isList = !isList)}>
    <List />List
  </button>
  <button class="button" title="As Chrome trace JSON, which Perfetto opens" onclick={save}>
    <Download />Export
  </button>
</div>
{#if problems.length > 0}
  <div class="callouts"><Callout tone="warning">{problems.join(' ')}</Callout></div>
{/if}
{#snippet list()}
  <ListBox
    label="Events"
    items={found}
    rowHeight={22}
    selected={found.indexOf(selected ?? -1)}
    onSelect={(row) => select(found[row]!)}
  >
    {#snippet row(index)}
      {@const event = events[index]!}
      <div class="event">
        <span class="mono muted number clip">{timeOf(event)}</span>
        <span class="muted small">{event.kind}</span>
        <span class="clip">{titleOf(event)}</span>
        <code class="clip">{dataText(event)}</code>
      </div>
    {/snippet}
  </ListBox>
{/snippet}

{#snippet tracks()}
  <TimelineCanvas
    {timeline}
    {events}
    {rows}
    {view}
    {ticksPerSecond}
    {selected}
    {matches}
    onSelect={select}
  />
{/snippet}

<div class="column grow" bind:clientHeight={height}>
  {#if isList}
    {@render list()}
  {:else if height >= tracksHeight + LEAST_LIST_HEIGHT}
    <Split name="trace" initial={75} most={tracksHeight} stacked first={tracks} second={list} />
  {:else}
    {@render tracks()}
  {/if}
</div>
<div class="selection row" role="status" aria-label="Selected event">
  {#if selected !== null}
    {@const event = events[selected]!}
    {@const duration = durationText(timeline.places[selected]!.slice, ticksPerSecond)}
    <Badge>{event.kind}</Badge>
    <strong class="wrap">{titleOf(event)}</strong>
    <span>at {timeOf(event)}</span>
    {#if duration}<span>for {duration}</span>{/if}
    <code class="wrap">{dataText(event)}</code>
    <span class="grow"></span>
    <span class="muted small">token {event.token} at byte {event.offset}</span>
  {:else}
    {#if open.length > 0}<span class="muted">Not ended:</span>{/if}
    {#each open as { slice } (slice.first)}
      <button class="link clip" onclick={() => select(slice.first)}>{slice.label}</button>
    {/each}
    <span class="grow"></span>
    {#if !isList}<span class="muted small">
        Drag to pan · Ctrl+wheel or W, S to zoom · ← → to step
      </span>{/if}
  {/if}
</div>

<style>
  .toolbar {
    min-height: 0;
    padding-block: 5px;
  }
  .rate {
    width: 84px;
    color: var(--text);
  }
  .event {
    display: grid;
    grid-template-columns: 130px 60px min(40%, 360px) minmax(0, 1fr);
    gap: 14px;
    align-items: baseline;
  }
  .selection {
    flex: none;
    flex-wrap: wrap;
    gap: 2px 10px;
    min-height: 29px;
    padding: 4px 16px;
    border-top: 1px solid var(--border);
  }
</style>
