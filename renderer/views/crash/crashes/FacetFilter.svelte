<!-- Chooses a version, a device or a tag. Where there are too many to list, the rest can be searched for. -->
<script lang="ts">
  import Search from '@lucide/svelte/icons/search';
  import type { Facet, Tally } from '../../../../app/crash/groups/model.ts';
  import FacetDialog from './FacetDialog.svelte';

  interface Props {
    facet: Facet;
    tallies: Tally[];
    isCut: boolean;
    chosen: string | undefined;
  }

  let { facet, tallies, isCut, chosen = $bindable() }: Props = $props();
  let isFinding = $state(false);
</script>

<div class="row">
  <select aria-label="Filter by {facet}" class:set={chosen !== undefined} bind:value={chosen}>
    <option value={undefined}>Any {facet}</option>
    {#if chosen !== undefined && tallies.every(({ value }) => value !== chosen)}
      <option value={chosen}>{chosen}</option>
    {/if}
    {#each tallies as { value, count } (value)}<option {value}>{value} ({count})</option>{/each}
  </select>
  {#if isCut}
    <button
      class="button quiet"
      aria-label="Find a {facet}"
      title="The list has only the most frequent. Find any {facet}"
      onclick={() => (isFinding = true)}
    >
      <Search />
    </button>
  {/if}
</div>
{#if isFinding}
  <FacetDialog {facet} onChoose={(value) => (chosen = value)} onClose={() => (isFinding = false)} />
{/if}

<style>
  .row {
    gap: 0;
  }
  select {
    width: 100%;
  }
</style>
