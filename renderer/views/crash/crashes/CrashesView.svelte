<script lang="ts">
  import Bug from '@lucide/svelte/icons/bug';
  import { untrack } from 'svelte';
  import { plural } from '../../../../app/base/text.ts';
  import type { CrashFilter } from '../../../../app/crash/groups/model.ts';
  import { connectSimulator } from '../../../shell/bench.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { chooseFiles, openSamples } from '../../../shell/open-files.svelte.ts';
  import { pasted } from '../../../shell/paste/pasted.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { onUndone, removeSamples } from '../../../shell/undo.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Split from '../../../widgets/Split.svelte';
  import GroupFilters from './GroupFilters.svelte';
  import GroupList from './GroupList.svelte';
  import GroupPane from './GroupPane.svelte';
  import { addToNoteDraft, followNoteDrafts } from './note-drafts.svelte.ts';
  import { Selection } from './selection.svelte.ts';

  const filter = new Kept<CrashFilter>('crashes.filter', {});
  const tab = new Kept<'crash' | 'group'>('crashes.tab', 'crash');
  const facets = new Query('triage.facets', () => ({}));
  const groups = new Query('triage.groups', () => ({ filter: filter.value }), {
    keepAcross: ['filter'],
  });
  const selection = new Selection(
    () => groups.value && { groups: groups.value, filter: groups.request!.filter },
  );
  const { group, crashId } = $derived(selection);
  followNoteDrafts(() => group?.id);

  // An ELF that arrives can move the open crash to another group, and the view goes with it.
  const located = new Query('triage.locate', () =>
    crashId && tab.value === 'crash' ? { crashId } : null,
  );
  $effect(() => {
    const place = located.value;
    untrack(() => place && place.groupId !== group?.id && selection.choose(place));
  });

  navigation.receive('crashes', (crash) => {
    filter.value = {};
    selection.choose(crash);
  });

  onUndone(({ groupId, crashId, noteText }) => {
    if (groupId === null || crashId === null) return;
    if (groupId !== group?.id) selection.choose({ groupId });
    if (noteText !== null) addToNoteDraft({ id: groupId, firstCrashId: crashId }, noteText);
  });
</script>

{#if facets.error ?? groups.error}
  <Failure message={facets.error ?? groups.error!} />
{:else if facets.value?.crashCount === 0}
  <Empty icon={Bug} title="Drop a crash and its ELF here">
    A crash can be a core file, a dump, a RAM image, a snapshot or a log that holds one. Snout says
    what went wrong, and groups the crashes by bug. Drop files and folders anywhere, in any order,
    or paste a printed fault.
    {#snippet actions()}
      <button class="button primary" onclick={openSamples}>Try the sample crashes</button>
      <button class="button" onclick={connectSimulator}>Try the simulated board</button>
      <button class="button" onclick={pasted.open}>Paste a fault…</button>
      <button class="button" onclick={chooseFiles}>Open files…</button>
    {/snippet}
  </Empty>
{:else if facets.value && groups.value}
  <Split name="groups" initial={27}>
    {#snippet first()}
      <div class="side column grow">
        <GroupFilters facets={facets.value!} bind:filter={filter.value} />
        <GroupList
          groups={groups.value!}
          selectedId={group?.id}
          onSelect={(groupId) => selection.choose({ groupId })}
        />
        {#if facets.value!.sampleCount > 0}
          <p class="samples row small">
            <span class="grow clip muted">{plural(facets.value!.sampleCount, 'sample')}</span>
            <button class="link nowrap" onclick={removeSamples}>Remove the samples</button>
          </p>
        {/if}
      </div>
    {/snippet}
    {#snippet second()}
      {#if group}
        <GroupPane
          {group}
          filter={filter.value}
          {crashId}
          bind:tab={tab.value}
          onShow={(place) => selection.choose(place)}
          onPlaced={({ groupId, id }) => selection.pin({ groupId, crashId: id })}
        />
      {:else}
        <Empty title="No crash passes this filter">
          {#snippet actions()}<button class="button" onclick={() => (filter.value = {})}>
              Clear the filter
            </button>{/snippet}
        </Empty>
      {/if}
    {/snippet}
  </Split>
{:else}
  <Loading title="Opening the store…" />
{/if}

<style>
  .samples {
    flex: none;
    padding: 6px 12px 6px 16px;
    border-top: 1px solid var(--border);
  }
</style>
