<!-- One open log: its filters, histogram, rows and plot. Give it a `{#key}` if the log can change. -->
<script lang="ts">
  import ArrowDownToLine from '@lucide/svelte/icons/arrow-down-to-line';
  import Bookmark from '@lucide/svelte/icons/bookmark';
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronUp from '@lucide/svelte/icons/chevron-up';
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import Download from '@lucide/svelte/icons/download';
  import Bug from '@lucide/svelte/icons/bug';
  import { untrack } from 'svelte';
  import { SnoutError } from '../../../app/base/error.ts';
  import { plural } from '../../../app/base/text.ts';
  import type { LogSummary } from '../../../app/bench/logs/view.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import type { ViewId } from '../../shell/navigation.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import Alert from '../Alert.svelte';
  import Prompt from '../Prompt.svelte';
  import ExportDialog from './ExportDialog.svelte';
  import FilterStack from './FilterStack.svelte';
  import Histogram from './Histogram.svelte';
  import { LogModel } from './log-model.svelte.ts';
  import Plot from './Plot.svelte';
  import RowDetails from './RowDetails.svelte';
  import RowList from './RowList.svelte';
  import Summary from './Summary.svelte';
  import TermsInput from './TermsInput.svelte';

  /** `view` is the one whose commands it adds to, while it is visible. */
  const { log, view }: { log: LogSummary; view: ViewId } = $props();
  const model = untrack(() => new LogModel(log, view));
  let element: HTMLElement;
  let filterBox: TermsInput;
  let searchBox: TermsInput;
  let dialog = $state<'export' | 'row' | null>(null);
  let dismissed = $state<string[]>([]);
  const notices = $derived(
    [model.error ?? [], model.window?.notices ?? []].flat().filter((n) => !dismissed.includes(n)),
  );

  /** Selects a row, counted from 0, and clears the filters if they hide it. */
  export const goTo = (row: number): unknown => model.goTo(row);

  const focusRows = (): void => element.querySelector<HTMLElement>('[role=grid]')?.focus();
  const seek = (among: Parameters<LogModel['seek']>[0], isBack = false): Promise<boolean> =>
    attempt(() => model.seek(among, isBack ? -1 : 1));

  function stackDraft(): void {
    if (model.draft.trim() === '') return focusRows();
    model.addFilter(model.draft.trim());
    model.draft = '';
  }

  function goToTyped(text: string): void {
    const row = Number(text.replace(/[\s,_]/g, '')) - 1;
    const { firstRow = 0, endRow = 0 } = model.window ?? {};
    if (Number.isInteger(row) && row >= firstRow && row < endRow) goTo(row);
    else
      throw new SnoutError(
        'OUT_OF_RANGE',
        `There is no row ${text}. Rows run from ${firstRow + 1} to ${endRow}.`,
      );
  }

  $effect.pre(() => {
    void [model.filters, model.draft, model.height];
    untrack(() => model.holdSelection());
  });

  const commands = [
    { title: 'Filter the log', keys: 'F', run: () => filterBox.select() },
    { title: 'Search the log', keys: '/', run: () => searchBox.select() },
    { title: 'Find in the log', keys: 'Ctrl+F', run: () => searchBox.select() },
    { title: 'Next match', keys: 'N', run: () => seek('found') },
    { title: 'Previous match', keys: 'Shift+N', run: () => seek('found', true) },
    { title: 'Next error', keys: 'E', run: () => seek('errors') },
    { title: 'Previous error', keys: 'Shift+E', run: () => seek('errors', true) },
    { title: 'Next crash', keys: 'C', run: () => seek('crashes') },
    { title: 'Previous crash', keys: 'Shift+C', run: () => seek('crashes', true) },
    { title: 'Set or remove a bookmark', keys: 'B', run: () => model.toggleBookmark() },
    { title: 'Next bookmark', keys: 'M', run: () => seek('bookmarks') },
    { title: 'Previous bookmark', keys: 'Shift+M', run: () => seek('bookmarks', true) },
    { title: 'Plot the numbers of this row', keys: 'P', run: () => model.plot(model.detail) },
    { title: 'Go to a row…', keys: 'G', run: () => (dialog = 'row') },
    { title: 'Follow the end, or stop', keys: 'T', run: () => model.follow(!model.isFollowing) },
    { title: 'Clear the filters', run: () => model.clearFilters() },
    { title: 'Export the log…', run: () => (dialog = 'export') },
  ];
  offerCommands(
    untrack(() => view),
    () => (model.height > 0 ? commands : []),
  );
</script>

<div class="viewer column grow" bind:this={element}>
  <search class="toolbar">
    <div class="filter row">
      <TermsInput
        label="Filter"
        placeholder="Filter: text  /regex/  level:warn  module:net  -hide"
        others={[...model.filters, model.search]}
        bind:this={filterBox}
        bind:value={model.draft}
        onEnter={stackDraft}
        onLeave={focusRows}
      />
    </div>
    <div class="search row">
      <TermsInput
        label="Search"
        placeholder="Search"
        others={model.view.filters}
        bind:this={searchBox}
        bind:value={model.search}
        onEnter={({ shiftKey }) => model.search && seek('found', shiftKey)}
        onLeave={focusRows}
      />
      <button
        class="button quiet"
        title="Previous match (Shift+N)"
        data-repeats
        disabled={!model.search}
        onclick={() => seek('found', true)}
      >
        <ChevronUp />
      </button>
      <button
        class="button quiet"
        title="Next match (N)"
        data-repeats
        disabled={!model.search}
        onclick={() => seek('found')}
      >
        <ChevronDown />
      </button>
    </div>
    <button
      class="button"
      aria-label="Next error"
      title="Next error (E), or the previous one (Shift+E)"
      onclick={({ shiftKey }) => seek('errors', shiftKey)}
    >
      <CircleAlert /><span class="words">Next error</span>
    </button>
    {#if model.window?.crashes.count}
      <button
        class="button crashes"
        title="Next crash (C), or the previous one (Shift+C)"
        data-repeats
        onclick={({ shiftKey }) => seek('crashes', shiftKey)}
      >
        <Bug />{plural(model.window.crashes.count, 'crash', 'crashes')}
      </button>
    {/if}
    <button
      class="button"
      title="Next bookmark (M)"
      disabled={!model.window?.bookmarks.length}
      onclick={({ shiftKey }) => seek('bookmarks', shiftKey)}
    >
      <Bookmark />
    </button>
    <button
      class="button"
      title="Keep the newest rows in sight (T)"
      aria-pressed={model.isFollowing}
      onclick={() => model.follow(!model.isFollowing)}
    >
      <ArrowDownToLine />Follow
    </button>
    <button
      class="button"
      aria-label="Export…"
      title="Export these rows"
      onclick={() => (dialog = 'export')}
    >
      <Download /><span class="words">Export…</span>
    </button>
  </search>
  <FilterStack {model} />
  {#each notices as notice (notice)}
    <div class="notice">
      <Alert tone="warning" message={notice}>
        {#snippet actions()}
          <button class="button quiet" onclick={() => dismissed.push(notice)}>Hide</button>
        {/snippet}
      </Alert>
    </div>
  {/each}
  <Histogram {model} />
  <RowList {model} />
  {#if model.detail || model.plotted}
    <div class="below" class:tall={model.plotted || model.detail?.doubts.length}>
      {#if model.detail}<RowDetails {model} row={model.detail} />{/if}
      {#if model.plotted}<Plot {model} plotted={model.plotted} />{/if}
    </div>
  {/if}
  {#if model.window}<Summary {model} shown={model.window} />{/if}
</div>

{#if dialog === 'export'}
  <ExportDialog {model} onClose={() => (dialog = null)} />
{:else if dialog === 'row'}
  <Prompt
    title="Go to a row"
    label="Its number"
    action="Go"
    onSubmit={goToTyped}
    onClose={() => (dialog = null)}
  />
{/if}

<style>
  .toolbar {
    border-bottom: 0;
    container-type: inline-size;
  }
  @container (width < 780px) {
    .words {
      display: none;
    }
  }
  .crashes {
    color: var(--danger);
  }
  .filter {
    flex: 2;
  }
  .search {
    flex: 1 1 64px;
    gap: 2px;
  }
  .notice {
    padding: 0 16px 6px;
  }
  .below {
    display: flex;
    flex: 0 0 min(104px, 30%);
    min-height: 0;
    border-top: 1px solid var(--border);
    background: var(--surface-side);
  }
  .tall {
    flex-basis: 36%;
  }
</style>
