<!-- How many rows there are, and the work that is under way on them. -->
<script lang="ts">
  import { plural } from '../../../app/base/text.ts';
  import type { LogWindow } from '../../../app/bench/logs/view.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { formatCount } from '../format.ts';

  import FirmwarePicker from './FirmwarePicker.svelte';
  import type { LogModel } from './log-model.svelte.ts';

  const WORK_TITLES = {
    export: 'Exporting',
    filter: 'Filtering',
    search: 'Searching',
    read: 'Reading',
    survey: 'Decoding',
  };

  const { model, shown }: { model: LogModel; shown: LogWindow } = $props();
  const { work, passing, errors, found, bookmarks } = $derived(shown);
  const total = $derived(shown.endRow - shown.firstRow);
  const cancels: Partial<Record<string, () => unknown>> = {
    export: () => call('logs.cancelExport', { logId: model.log.id }),
    search: () => (model.search = ''),
    // The filter that was added last is the one that made it slow.
    filter: () => (model.draft ? (model.draft = '') : (model.filters = model.filters.slice(0, -1))),
  };
</script>

<div class="summary row small muted" role="group" aria-label="Summary">
  <span class="nowrap">
    {passing === total ? '' : `${formatCount(passing)} of `}{plural(total, 'row')}
  </span>
  {#if errors > 0}<span class="nowrap">{plural(errors, 'error')}</span>{/if}
  {#if found}<span class="nowrap">{plural(found.count, 'match', 'matches')}</span>{/if}
  {#if bookmarks.length > 0}<span class="nowrap">{plural(bookmarks.length, 'bookmark')}</span>{/if}
  {#if shown.firstRow > 0}<span class="nowrap">earlier rows are no longer kept</span>{/if}
  <span class="grow"></span>
  {#if shown.firmware?.files.length}<FirmwarePicker
      logId={model.log.id}
      choice={shown.firmware}
    />{/if}
  {#if work}
    <span class="row">
      {WORK_TITLES[work.type]}
      <progress value={work.progress} aria-label={WORK_TITLES[work.type]}></progress>
      {#if cancels[work.type]}
        <button class="link" onclick={() => attempt(cancels[work.type]!)}>Cancel</button>
      {/if}
    </span>
  {:else}
    <span class="clip">{model.log.origin}</span>
  {/if}
</div>

<style>
  .summary {
    flex: none;
    gap: 14px;
    height: 24px;
    padding: 0 16px;
    border-top: 1px solid var(--border);
    font-variant-numeric: tabular-nums;
  }
</style>
