<script lang="ts">
  import Bug from '@lucide/svelte/icons/bug';
  import type { CrashFilter } from '../../../app/contract/triage.ts';
  import { connectSimulator } from '../../shell/bench.svelte.ts';
  import { navigation } from '../../shell/navigation.svelte.ts';
  import { chooseFiles, openSamples } from '../../shell/open-files.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import Empty from '../../widgets/Empty.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import Split from '../../widgets/Split.svelte';
  import GroupFilters from './GroupFilters.svelte';
  import GroupList from './GroupList.svelte';
  import GroupPane from './GroupPane.svelte';

  let filter = $state<CrashFilter>({});
  let wanted = $state<{ groupId: number; crashId?: number }>();
  const facets = new Query('triage.facets', () => ({}));
  const groups = new Query('triage.groups', () => ({ filter }), { keepAcross: ['filter'] });
  const group = $derived(
    groups.value?.find(({ id }) => id === wanted?.groupId) ?? groups.value?.[0],
  );

  // The list reorders as groups are resolved or grow, and the selection must not jump with it.
  $effect(() => {
    if (group) wanted ??= { groupId: group.id };
  });

  // An ELF that arrives can move the open crash to another group, and the view goes with it.
  const located = new Query('triage.locate', () =>
    wanted?.crashId ? { crashId: wanted.crashId } : null,
  );
  $effect(() => {
    if (located.value) wanted!.groupId = located.value.groupId;
  });

  navigation.receive('crashes', (crash) => {
    filter = {};
    wanted = crash;
  });
</script>

{#if facets.error ?? groups.error}
  <Failure message={facets.error ?? groups.error!} />
{:else if facets.value?.crashCount === 0}
  <Empty icon={Bug} title="Drop snapshots and their ELF here">
    Snout unwinds every thread, says what went wrong, and groups the crashes by bug. Files and
    folders can be dropped anywhere, in any order.
    {#snippet actions()}
      <button class="button primary" onclick={openSamples}>Try the sample crashes</button>
      <button class="button" onclick={connectSimulator}>Try the simulated board</button>
      <button class="button" onclick={chooseFiles}>Open files…</button>
    {/snippet}
  </Empty>
{:else if facets.value && groups.value}
  <Split name="groups" initial={27}>
    {#snippet first()}
      <div class="side column grow">
        <GroupFilters facets={facets.value!} bind:filter />
        <GroupList
          groups={groups.value!}
          selectedId={group?.id}
          onSelect={(groupId) => (wanted = { groupId })}
        />
      </div>
    {/snippet}
    {#snippet second()}
      {#if group}
        <GroupPane
          {group}
          {filter}
          crashId={wanted?.groupId === group.id ? wanted.crashId : undefined}
          onShow={(place) => (wanted = place)}
          onPlaced={({ groupId, id }) => {
            if (wanted?.groupId === groupId) wanted.crashId ??= id;
          }}
        />
      {:else}
        <Empty title="No crash passes this filter">
          {#snippet actions()}<button class="button" onclick={() => (filter = {})}>
              Clear the filter
            </button>{/snippet}
        </Empty>
      {/if}
    {/snippet}
  </Split>
{:else}
  <Loading title="Opening the store…" />
{/if}
