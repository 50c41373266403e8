<script lang="ts">
  import Check from '@lucide/svelte/icons/check';
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import Merge from '@lucide/svelte/icons/merge';
  import Pencil from '@lucide/svelte/icons/pencil';
  import { untrack } from 'svelte';
  import { plural } from '../../../app/base/text.ts';
  import type { CrashFilter, CrashPlace, GroupRow } from '../../../app/contract/triage.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import { formatCount, formatTime } from '../../widgets/format.ts';
  import Failure from '../../widgets/Failure.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import Prompt from '../../widgets/Prompt.svelte';
  import Tabs from '../../widgets/Tabs.svelte';
  import CompareButton from './compare/CompareButton.svelte';
  import CrashPane from './CrashPane.svelte';
  import GroupOverview from './GroupOverview.svelte';
  import GroupStatus from './GroupStatus.svelte';
  import MergeDialog from './MergeDialog.svelte';
  import ShareMenu from './sharing/ShareMenu.svelte';

  interface Props {
    group: GroupRow;
    filter: CrashFilter;
    /** The newest if none is given. */
    crashId: number | undefined;
    onShow: (place: { groupId: number; crashId?: number }) => void;
    /** Tells which crash is open, so that it can stay open as others arrive. */
    onPlaced: (place: CrashPlace) => void;
  }

  const { group, filter, crashId, onShow, onPlaced }: Props = $props();
  const groupId = $derived(group.id);
  let tab = $state<'crash' | 'group'>('crash');
  let dialog = $state<'rename' | 'merge' | null>(null);

  const place = new Query('triage.place', () => ({ groupId, filter, crashId }), {
    keepAcross: ['groupId', 'filter', 'crashId'],
  });
  // The last group's crash fades while the next is found, and nothing is done with it.
  const here = $derived(place.request?.groupId === groupId ? place.value : undefined);
  $effect(() => {
    if (here && !place.isLate && tab === 'crash') untrack(() => onPlaced(here));
  });
  const seen = $derived.by(() => {
    const [first, last] = [group.firstSeen, group.lastSeen].map(formatTime);
    return first === last ? first : `first ${first} · last ${last}`;
  });

  const isResolved = $derived(group.status === 'resolved');
  const toggleResolved = (): Promise<boolean> =>
    attempt(() => call('triage.setResolved', { id: groupId, resolved: !isResolved }));

  function show(id: number | null | undefined): void {
    if (!id) return;
    tab = 'crash';
    onShow({ groupId, crashId: id });
  }

  offerCommands('crashes', () => [
    { title: 'Older crash of this group', keys: ']', run: () => show(here?.older) },
    { title: 'Newer crash of this group', keys: '[', run: () => show(here?.newer) },
    {
      title: 'Switch between the crash and its group',
      keys: 'G',
      run: () => (tab = tab === 'crash' ? 'group' : 'crash'),
    },
    { title: isResolved ? 'Reopen this group' : 'Resolve this group', run: toggleResolved },
    { title: 'Rename this group…', run: () => (dialog = 'rename') },
    { title: 'Merge other groups into this one…', run: () => (dialog = 'merge') },
  ]);
</script>

<header class="tabbed-head">
  <div class="row">
    <h1 class="clip" title={group.title}>{group.title}</h1>
    <GroupStatus {group} />
    <button
      class="button quiet muted"
      aria-label="Rename"
      title="Rename"
      onclick={() => (dialog = 'rename')}
    >
      <Pencil />
    </button>
    <span class="grow"></span>
    {#if place.value}<CompareButton groupId={place.value.groupId} crashId={place.value.id} />{/if}
    <ShareMenu {groupId} crashId={tab === 'crash' ? here?.id : undefined} />
    <button class="button" onclick={() => (dialog = 'merge')}><Merge />Merge…</button>
    <button class="button" onclick={toggleResolved}>
      <Check />{isResolved ? 'Reopen' : 'Resolve'}
    </button>
  </div>
  <div class="row switch">
    <Tabs
      label="Crash or group"
      tabs={[
        { id: 'crash', title: 'Crash' },
        { id: 'group', title: 'Group and notes', count: group.noteCount || undefined },
      ]}
      bind:selected={tab}
    />
    <span class="grow clip muted small">
      {plural(group.count, 'crash', 'crashes')} · {plural(group.deviceCount, 'device')} · {seen}
    </span>
    {#if tab === 'crash' && place.value}
      <span class="row pager small nowrap">
        <button
          class="button quiet"
          aria-label="Newer crash"
          disabled={!place.value.newer}
          onclick={() => show(here?.newer)}
        >
          <ChevronLeft />
        </button>
        {formatCount(place.value.index + 1)} of {formatCount(group.count)}
        <button
          class="button quiet"
          aria-label="Older crash"
          disabled={!place.value.older}
          onclick={() => show(here?.older)}
        >
          <ChevronRight />
        </button>
      </span>
    {/if}
  </div>
</header>

{#if tab === 'group'}
  <GroupOverview
    {groupId}
    {filter}
    count={group.count}
    onOpen={show}
    onSplit={(id) => onShow({ groupId: id })}
  />
{:else if place.error}
  <Failure message={place.error} />
{:else if place.value}
  <CrashPane id={place.value.id} isLate={place.isLate} />
{:else}
  <Loading title="Finding the crash…" />
{/if}

{#if dialog === 'rename'}
  <Prompt
    title="Rename the group"
    label="Its title. Leave it empty to go back to Snout's."
    action="Rename"
    initial={group.title}
    onSubmit={(title) => call('triage.rename', { id: groupId, title })}
    onClose={() => (dialog = null)}
  />
{:else if dialog === 'merge'}
  <MergeDialog into={group} onClose={() => (dialog = null)} />
{/if}

<style>
  .switch {
    gap: 20px;
  }
  .switch > .grow {
    text-align: right;
  }
  .pager {
    flex: none;
    gap: 2px;
  }
</style>
