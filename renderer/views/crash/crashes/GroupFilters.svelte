<script lang="ts">
  import ClipboardPaste from '@lucide/svelte/icons/clipboard-paste';
  import type { CrashFilter, Facet, Facets, Tally } from '../../../../app/crash/groups/model.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { pasted } from '../../../shell/paste/pasted.svelte.ts';
  import FacetFilter from './FacetFilter.svelte';

  let { facets, filter = $bindable() }: { facets: Facets; filter: CrashFilter } = $props();
  let search: HTMLInputElement;

  offerCommands('crashes', () => [
    { title: 'Search crashes', keys: '/', run: () => search.select() },
    { title: 'Clear the filter', run: () => (filter = {}) },
  ]);
</script>

{#snippet facet(key: Facet, tallies: Tally[])}
  <FacetFilter
    facet={key}
    {tallies}
    isCut={tallies.length >= facets.listLimit}
    bind:chosen={filter[key]}
  />
{/snippet}

<search>
  <div class="row">
    <input
      class="grow"
      type="search"
      maxlength="1000"
      aria-label="Search crashes"
      placeholder="Search functions, reasons, notes"
      bind:this={search}
      bind:value={filter.search}
    />
    <button class="button" aria-label="Paste a fault…" title="Paste a fault" onclick={pasted.open}>
      <ClipboardPaste />
    </button>
  </div>
  {@render facet('version', facets.versions)}
  {@render facet('device', facets.devices)}
  {@render facet('tag', facets.tags)}
  <select
    aria-label="Filter by status"
    class:set={filter.status !== undefined}
    bind:value={filter.status}
  >
    <option value={undefined}>Any status</option>
    <option value="unresolved">Unresolved</option>
    <option value="returned">Returned</option>
    <option value="resolved">Resolved</option>
  </select>
</search>

<style>
  search {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: 6px;
    padding: 10px 8px;
    border-bottom: 1px solid var(--border);
  }
  .row {
    grid-column: 1 / -1;
  }
  select {
    width: 100%;
  }
  search :global(.set) {
    border-color: var(--accent);
    font-weight: 600;
  }
</style>
