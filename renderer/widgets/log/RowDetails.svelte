<script lang="ts">
  import Bookmark from '@lucide/svelte/icons/bookmark';
  import ChartLine from '@lucide/svelte/icons/chart-line';
  import Copy from '@lucide/svelte/icons/copy';
  import X from '@lucide/svelte/icons/x';
  import type { ShownRow } from '../../../app/bench/logs/explain.ts';
  import { EXPORTERS } from '../../../app/bench/logs/export.ts';
  import { fieldTerm } from '../../../app/bench/logs/filter.ts';
  import { LEVEL_NAMES, placeOf } from '../../../app/bench/logs/row.ts';
  import { copy } from '../../shell/notices.svelte.ts';
  import OpenSource from '../OpenSource.svelte';
  import CrashLink from './CrashLink.svelte';
  import DoubtDetails from './DoubtDetails.svelte';
  import type { LogModel } from './log-model.svelte.ts';
  import { visible } from './pieces.ts';

  const { model, row }: { model: LogModel; row: ShownRow } = $props();
  const isShared = $derived((model.window?.widths.source ?? 0) > 0);
  const crash = $derived(model.crashAt(row.number));
  const level = $derived(LEVEL_NAMES[row.level]?.toLowerCase() ?? '');
  const facts = $derived(
    [
      { value: level, term: `level:=${level}` },
      { value: row.source, term: fieldTerm('source', row.source) },
      { value: row.module, term: fieldTerm('module', row.module) },
      { value: row.thread, term: fieldTerm('thread', row.thread) },
      { value: placeOf(row), term: fieldTerm('file', placeOf(row)) },
    ].filter(({ value }) => value !== ''),
  );
</script>

<section class="column grow" aria-label="Selected row">
  <header class="row">
    <strong class="nowrap">Row {row.number + 1}</strong>
    <span class="mono muted clip grow" title={row.timeText}>{row.timeText}</span>
    {#if crash}<CrashLink {model} mark={crash} />{/if}
    {#if row.file}<OpenSource file={row.file} line={row.line} label="Source" />{/if}
    {#if row.plottable}
      <button class="button quiet" title="Plot its numbers (P)" onclick={() => model.plot(row)}>
        <ChartLine />
      </button>
    {/if}
    <button
      class="button quiet"
      title="Bookmark this row (B)"
      aria-pressed={model.window?.bookmarks.includes(row.number)}
      onclick={() => model.toggleBookmark(row.number)}
    >
      <Bookmark />
    </button>
    <button
      class="button quiet"
      title="Copy this row"
      onclick={() => copy(EXPORTERS.text.line(row, row.number + 1, isShared).trimEnd(), 'the row')}
    >
      <Copy />
    </button>
    <button class="button quiet" title="Close (Esc)" onclick={() => model.deselect()}><X /></button>
  </header>
  <div class="page">
    <p class="mono wrap">{row.message.split('\n').map(visible).join('\n')}</p>
    {#each row.addresses ?? [] as { address, function: name, file, line } (address)}
      <p class="row mono">
        <span class="muted">{address}</span>
        <span class="clip">{visible(name)}</span>
        {#if file}<OpenSource {file} {line} />{/if}
      </p>
    {/each}
    {#if facts.length > 0}
      <p class="facts row small">
        {#each facts as { value, term } (term)}
          <span class="fact">
            <button class="clip" title="Show only {term}" onclick={() => model.addFilter(term)}>
              <span class="muted">{term.split(':')[0]}</span>
              {value}
            </button>
            <button title="Hide {term}" onclick={() => model.addFilter(`-${term}`)}>−</button>
          </span>
        {/each}
      </p>
    {/if}
    {#each row.doubts as doubt, index (index)}<DoubtDetails {doubt} />{/each}
  </div>
</section>

<style>
  header {
    padding: 4px 8px 0 16px;
  }
  header .button + .button {
    margin-left: -6px;
  }
  .page {
    gap: 8px;
    padding-block: 4px 10px;
  }
  .facts {
    flex-wrap: wrap;
    gap: 4px 6px;
  }
  .fact {
    display: flex;
    max-width: 100%;
    overflow: hidden;
    border: 1px solid var(--border);
    border-radius: 10px;
    background: var(--surface-raised);
  }
  .fact button {
    padding: 1px 7px;
  }
  .fact button + button {
    border-left: 1px solid var(--border);
    color: var(--text-muted);
  }
  .fact button:hover {
    background: var(--accent-soft);
  }
</style>
