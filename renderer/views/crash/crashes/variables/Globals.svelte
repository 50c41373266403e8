<script lang="ts">
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import {
    GLOBAL_KINDS,
    VARIABLES_PER_PAGE,
    type GlobalKind,
  } from '../../../../../app/crash/variables/variable.ts';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Empty from '../../../../widgets/Empty.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { formatCount } from '../../../../widgets/format.ts';
  import Loading from '../../../../widgets/Loading.svelte';
  import Pager from '../../../../widgets/Pager.svelte';
  import VariableTree from './VariableTree.svelte';

  const TITLES: Record<GlobalKind, string> = {
    captured: 'Captured',
    constant: 'Constants',
    missing: 'Missing',
  };

  const { place }: { place: CorePlace } = $props();
  let search = $state('');
  let kind = $state<GlobalKind | null>(null);
  let offset = $state(0);
  let input = $state<HTMLInputElement>();

  const found = new Query('variables.globals', () => ({ ...place, search, kind, offset }), {
    keepAcross: ['search', 'kind', 'offset'],
  });
  // The ELF is read a slice for each request, so leaving the tab stops the work.
  $effect(() => {
    if (found.value && found.value.progress < 1) found.refresh();
  });
  const countOf = (one: GlobalKind | null): number =>
    (one ? [one] : [...GLOBAL_KINDS]).reduce(
      (sum, each) => sum + (found.value?.counts[each] ?? 0),
      0,
    );

  offerCommands('crashes', () => [{ title: 'Search globals', run: () => input?.select() }]);
</script>

{#if found.error}
  <Failure message={found.error} />
{:else if !found.value || found.value.progress < 1}
  <Loading
    title="Reading the globals…"
    step={{ title: "From the ELF's debug information", done: found.value?.progress ?? 0, total: 1 }}
  />
{:else if found.value.note}
  <Empty title="No globals">{found.value.note}</Empty>
{:else}
  <div class="toolbar">
    <input
      class="grow"
      type="search"
      maxlength="1000"
      aria-label="Search globals"
      placeholder="Search by name, or by an address such as 0x20000010"
      bind:this={input}
      bind:value={search}
      oninput={() => (offset = 0)}
    />
    {#each [null, ...GLOBAL_KINDS] as one (one)}
      <button
        class="button"
        aria-pressed={kind === one}
        onclick={() => ([kind, offset] = [one, 0])}
      >
        {one ? TITLES[one] : 'All'}
        <span class="muted small">{formatCount(countOf(one))}</span>
      </button>
    {/each}
    <Pager
      {offset}
      size={VARIABLES_PER_PAGE}
      total={countOf(kind)}
      onMove={(to) => (offset = to)}
    />
  </div>
  {#if found.value.globals.length > 0}
    {#key JSON.stringify(found.value.globals)}
      <VariableTree
        label="Globals"
        roots={found.value.globals}
        load={(path, offset) => call('variables.globalParts', { ...place, path, offset })}
      />
    {/key}
  {:else if found.request?.search === '' && found.request.kind === 'captured'}
    <Empty title="No global was captured">
      A crash holds a global only if that part of RAM was saved with it.
    </Empty>
  {:else}
    <Empty title="No global matches" />
  {/if}
{/if}
