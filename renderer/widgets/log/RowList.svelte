<script lang="ts">
  import Bookmark from '@lucide/svelte/icons/bookmark';
  import type { ShownRow } from '../../../app/bench/logs/explain.ts';
  import { parseFilters } from '../../../app/bench/logs/filter.ts';
  import { ERROR, WARN } from '../../../app/bench/logs/row.ts';
  import Empty from '../Empty.svelte';
  import Loading from '../Loading.svelte';
  import RowWindow from '../RowWindow.svelte';
  import { cellText, COLUMN_GAP, fitColumns, type ColumnKey } from './columns.ts';
  import type { LogModel } from './log-model.svelte.ts';
  import CrashLink from './CrashLink.svelte';
  import Message from './Message.svelte';

  const ROW_PIXELS = 20;
  /** The scrollbar and the rows' padding. */
  const EDGE_PIXELS = 20;
  const RULER_CHARACTERS = 20;

  const { model }: { model: LogModel } = $props();
  const id = $props.id();
  let gridPixels = $state(0);
  let rulerPixels = $state(0);
  const shown = $derived(model.window);
  // The widths of the whole log come only as it is decoded, and until then the rows in sight give them.
  const widthOf = (key: ColumnKey): number =>
    (shown?.widths[key] ?? 0) ||
    Math.max(0, ...(shown?.rows ?? []).map((row) => cellText(row, key).length));
  const numberWidth = $derived(String(shown?.endRow ?? 0).length + 3);
  const characters = $derived(((gridPixels - EDGE_PIXELS) * RULER_CHARACTERS) / rulerPixels);
  const columns = $derived(fitColumns(widthOf, characters - numberWidth - COLUMN_GAP));
  const template = $derived(
    [numberWidth, ...columns.map(({ width }) => width)]
      .map((width) => `${width + 0.2}ch`)
      .join(' '),
  );
  // Only plain words are marked: the user's own regex is never run in the page.
  const words = $derived.by(() => {
    const texts = [...model.view.filters, model.search]
      .flatMap((filter) => parseFilters([filter]))
      .flatMap((term) => (term.type === 'text' && !term.isNegated ? [term.text] : []))
      .map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    return texts.length > 0 ? new RegExp(texts.join('|'), 'gi') : null;
  });

  function onkeydown(event: KeyboardEvent): void {
    const actions: Partial<Record<string, () => unknown>> = {
      ArrowDown: () => model.step(1),
      ArrowUp: () => model.step(-1),
      PageDown: () => model.step(model.height),
      PageUp: () => model.step(-model.height),
      Home: () => model.step(-(shown?.endRow ?? 0)),
      End: () => model.step(shown?.endRow ?? 0).then(() => model.follow(true)),
      Escape: () => model.deselect(),
    };
    if (!actions[event.key]) return;
    event.preventDefault();
    actions[event.key]!();
  }

  function pick(row: ShownRow, { target }: MouseEvent): void {
    model.show(row.number);
    const isSelectingText = getSelection()?.isCollapsed === false;
    if (isSelectingText || !(target instanceof HTMLElement) || !target.closest('.text')) return;
    const { number } = target.dataset;
    model.plot(row, number === undefined ? null : Number(number));
  }
</script>

<div
  class="grid column grow mono"
  role="grid"
  tabindex="0"
  aria-label="Rows of {model.log.name}"
  aria-rowcount={shown?.passing}
  aria-busy={!shown || shown.work !== null}
  aria-activedescendant={model.selected === null ? undefined : `${id}-${model.selected}`}
  style:--columns="{template} minmax(0, 1fr)"
  style:--gap="{COLUMN_GAP}ch"
  bind:clientWidth={gridPixels}
  {onkeydown}
>
  <span class="ruler" style:width="{RULER_CHARACTERS}ch" bind:clientWidth={rulerPixels}></span>
  <div class="line head" role="row">
    <span class="number" role="columnheader"><span>Row</span></span>
    {#each columns as { key, title } (key)}<span role="columnheader">
        <span>{title}</span>
      </span>{/each}
    <span role="columnheader"><span>Message</span></span>
  </div>
  <RowWindow
    count={shown?.passing ?? 0}
    rowHeight={ROW_PIXELS}
    first={shown?.firstIndex ?? 0}
    scroller={model}
    bind:fitting={model.height}
  >
    <div class="rows column" role="rowgroup">
      {#each shown?.rows ?? [] as row, index (row.number)}
        {@const crash = model.crashAt(row.number)}
        {@const isBookmarked = shown!.bookmarks.includes(row.number)}
        <!-- The grid takes the keys for its rows. -->
        <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
        <div
          id="{id}-{row.number}"
          class="line is-{row.kind}"
          class:error={row.level >= ERROR}
          class:warning={row.level === WARN}
          class:crash
          class:found={shown!.found?.rows.includes(row.number)}
          role="row"
          aria-selected={row.number === model.selected}
          style:height="{ROW_PIXELS}px"
          onpointerdown={() => model.follow(false)}
          onclick={(event) => pick(row, event)}
        >
          <span class="gutter muted" role="rowheader">
            <button
              tabindex="-1"
              aria-label="Bookmark"
              aria-pressed={isBookmarked}
              onmousedown={(event) => event.preventDefault()}
              onclick={(event) => (event.stopPropagation(), model.toggleBookmark(row.number))}
            >
              <Bookmark />
            </button>
            {row.number + 1}
          </span>
          {#each columns as { key, width } (key)}
            <span class="clip {key}" role="gridcell">{cellText(row, key, width)}</span>
          {/each}
          <span class="message row" role="gridcell">
            <Message {row} {words} />
            <!-- A dump can fill many screens, so its link is on the first of its rows in sight. -->
            {#if crash && crash !== model.crashAt(shown!.rows[index - 1]?.number ?? null)}
              <CrashLink {model} mark={crash} isInRow />
            {/if}
          </span>
        </div>
      {:else}
        <div class="column grow" role="row">
          <div class="column grow" role="gridcell">
            {#if shown?.endRow === shown?.firstRow && shown?.work === null}
              <Empty title="This log has no rows yet">They appear here as they come.</Empty>
            {:else if shown?.work === null || shown?.work.type === 'survey'}
              <Empty title="No row passes these filters">
                {#snippet actions()}
                  <button class="button" onclick={() => model.clearFilters()}>
                    Clear the filters
                  </button>
                {/snippet}
              </Empty>
            {:else if !model.error}
              <Loading title="Reading the log…" />
            {/if}
          </div>
        </div>
      {/each}
    </div>
  </RowWindow>
</div>

<style>
  /* Rows would paint over an outline of the grid itself. */
  .grid {
    position: relative;
    outline: none;
  }
  .grid:focus-visible::after {
    position: absolute;
    inset: 0;
    border: 2px solid var(--accent);
    content: '';
    pointer-events: none;
  }
  .ruler {
    position: absolute;
  }
  .rows {
    height: 100%;
    overflow: hidden;
    contain: strict;
  }
  .rows :global(.empty) {
    font: var(--size) var(--font);
  }
  .line {
    display: grid;
    flex: none;
    grid-template-columns: var(--columns);
    gap: var(--gap);
    align-items: center;
    padding-left: 4px;
    border-left: 3px solid transparent;
  }
  .head {
    height: 24px;
    border-bottom: 1px solid var(--border);
  }
  .head span span {
    color: var(--text-muted);
    font: 500 var(--size-small) var(--font);
  }
  .gutter {
    display: flex;
    align-items: center;
    justify-content: space-between;
    user-select: none;
  }
  .gutter button {
    display: flex;
    opacity: 0;
  }
  .line:hover .gutter button {
    opacity: 0.6;
  }
  .line .gutter button[aria-pressed='true'] {
    color: var(--accent);
    opacity: 1;
  }
  [aria-pressed='true'] :global(svg) {
    fill: currentColor;
  }
  .time,
  .level,
  .thread,
  .place,
  .is-text .message {
    color: var(--text-muted);
  }
  .rows .line:hover {
    background-image: linear-gradient(var(--surface-hover) 0 0);
  }
  .error,
  .is-corrupt {
    background-color: var(--danger-soft);
  }
  .error .level,
  .is-corrupt .message {
    color: var(--danger);
    font-weight: 600;
  }
  .warning .level,
  :is(.is-drop, .is-gap) .message {
    color: var(--warning);
    font-weight: 600;
  }
  .is-drop,
  .is-gap {
    background-color: var(--warning-soft);
  }
  .is-marker {
    background-color: var(--surface-chrome);
  }
  :is(.is-drop, .is-gap, .is-corrupt, .is-marker) .message {
    font-family: var(--font);
  }
  :is(.is-drop, .is-gap, .is-corrupt, .is-marker) .message::after {
    flex: 1;
    border-top: 1px dashed;
    opacity: 0.4;
    content: '';
  }
  .crash {
    border-left-color: var(--danger);
  }
  .found {
    border-left-color: var(--warning);
  }
  .line[aria-selected='true'] {
    border-left-color: var(--accent);
    background-color: var(--accent-soft);
  }
</style>
