<script lang="ts">
  import type { CrashFilter, Facets, Tally } from '../../../app/contract/triage.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';

  let { facets, filter = $bindable() }: { facets: Facets; filter: CrashFilter } = $props();
  let search: HTMLInputElement;

  offerCommands('crashes', () => [
    { title: 'Search crashes', keys: '/', run: () => search.select() },
    { title: 'Clear the filter', run: () => (filter = {}) },
  ]);
</script>

{#snippet facet(key: 'version' | 'device' | 'tag', tallies: Tally[])}
  <select
    aria-label="Filter by {key}"
    class:set={filter[key] !== undefined}
    bind:value={filter[key]}
  >
    <option value={undefined}>Any {key}</option>
    {#each tallies as { value, count } (value)}<option {value}>{value} ({count})</option>{/each}
  </select>
{/snippet}

<search>
  <input
    type="search"
    maxlength="1000"
    aria-label="Search crashes"
    placeholder="Search functions, reasons, notes"
    bind:this={search}
    bind:value={filter.search}
  />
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
    grid-template-columns: 1fr 1fr;
    gap: 6px;
    padding: 10px 12px;
    border-bottom: 1px solid var(--border);
  }
  input {
    grid-column: 1 / -1;
  }
  select {
    width: 100%;
  }
  .set {
    border-color: var(--accent);
    font-weight: 600;
  }
</style>
