<script lang="ts">
  import Check from '@lucide/svelte/icons/check';
  import ChevronLeft from '@lucide/svelte/icons/chevron-left';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import Merge from '@lucide/svelte/icons/merge';
  import Pencil from '@lucide/svelte/icons/pencil';
  import Trash from '@lucide/svelte/icons/trash-2';
  import { untrack } from 'svelte';
  import { plural } from '../../../../app/base/text.ts';
  import type { CrashFilter, CrashPlace, GroupRow } from '../../../../app/crash/groups/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { undoable } from '../../../shell/undo.svelte.ts';
  import { formatCount, formatTime } from '../../../widgets/format.ts';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import CompareButton from './compare/CompareButton.svelte';
  import CrashPane from './CrashPane.svelte';
  import GroupOverview from './GroupOverview.svelte';
  import GroupStatus from './GroupStatus.svelte';
  import MergeDialog from './MergeDialog.svelte';
  import type { Place } from './selection.svelte.ts';
  import ShareMenu from './sharing/ShareMenu.svelte';

  interface Props {
    group: GroupRow;
    filter: CrashFilter;
    /** The newest if none is given. */
    crashId: number | undefined;
    tab: 'crash' | 'group';
    onShow: (place: Place) => void;
    /** Tells which crash is open, so that it can stay open as others arrive. */
    onPlaced: (place: CrashPlace) => void;
  }

  let { group, filter, crashId, tab = $bindable(), onShow, onPlaced }: Props = $props();
  const groupId = $derived(group.id);
  /** It keeps the group that it was opened for, though the view behind may move on. */
  let dialog = $state.raw<{ kind: 'rename' | 'merge'; group: GroupRow } | null>(null);
  const open = (kind: 'rename' | 'merge'): unknown => (dialog = { kind, group });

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
    attempt(() => undoable(call('triage.setResolved', { id: groupId, resolved: !isResolved })));
  const deleteGroup = (): Promise<boolean> =>
    attempt(() => undoable(call('triage.deleteGroups', { ids: [groupId] })));

  async function deleteCrash(): Promise<void> {
    if (!here || place.isLate) return;
    const { id, groupId, older, newer } = here;
    const isDone = await attempt(() => undoable(call('triage.deleteCrashes', { ids: [id] })));
    const next = older ?? newer;
    if (isDone && next && crashId === id) onShow({ groupId, crashId: next });
  }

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
    { title: 'Rename this group…', run: () => open('rename') },
    { title: 'Merge other groups into this one…', run: () => open('merge') },
    { title: 'Delete this group', run: deleteGroup },
    ...(tab === 'crash' ? [{ title: 'Delete this crash', run: deleteCrash }] : []),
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
      onclick={() => open('rename')}
    >
      <Pencil />
    </button>
    <button
      class="button quiet muted"
      aria-label="Delete this group"
      title="Delete this group, with all its crashes and notes"
      onclick={deleteGroup}
    >
      <Trash />
    </button>
    <span class="grow"></span>
    {#if place.value}<CompareButton groupId={place.value.groupId} crashId={place.value.id} />{/if}
    <ShareMenu {groupId} crashId={tab === 'crash' ? here?.id : undefined} />
    <button
      class="button"
      aria-label="Merge…"
      title="Merge other groups into this one"
      onclick={() => open('merge')}
    >
      <Merge /><span class="wordy">Merge…</span>
    </button>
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
      {[
        plural(group.count, 'crash', 'crashes'),
        group.deviceCount > 0 && plural(group.deviceCount, 'device'),
        seen,
      ]
        .filter(Boolean)
        .join(' · ')}
    </span>
    {#if tab === 'crash' && place.value}
      <span class="row pager small nowrap">
        <button
          class="button quiet"
          aria-label="Newer crash"
          data-repeats
          disabled={!place.value.newer}
          onclick={() => show(here?.newer)}
        >
          <ChevronLeft />
        </button>
        {formatCount(place.value.index + 1)} of {formatCount(group.count)}
        <button
          class="button quiet"
          aria-label="Older crash"
          data-repeats
          disabled={!place.value.older}
          onclick={() => show(here?.older)}
        >
          <ChevronRight />
        </button>
        <button
          class="button quiet muted"
          aria-label="Delete this crash"
          title="Delete this crash"
          onclick={deleteCrash}
        >
          <Trash />
        </button>
      </span>
    {/if}
  </div>
</header>

{#if tab === 'group'}
  <GroupOverview {group} {filter} onOpen={show} onSplit={(id) => onShow({ groupId: id })} />
{:else if place.error}
  <Failure message={place.error} />
{:else if place.value}
  <CrashPane id={place.value.id} isLate={place.isLate} />
{:else}
  <Loading title="Finding the crash…" />
{/if}

{#if dialog?.kind === 'rename'}
  {@const { id, title } = dialog.group}
  <Prompt
    title="Rename the group"
    label="Its title. Leave it empty to go back to Snout's."
    action="Rename"
    initial={title}
    onSubmit={(typed) => typed === title || undoable(call('triage.rename', { id, title: typed }))}
    onClose={() => (dialog = null)}
  />
{:else if dialog}
  <MergeDialog into={dialog.group} onClose={() => (dialog = null)} />
{/if}

<style>
  header {
    container-type: inline-size;
  }
  /* The title needs the room. */
  @container (width < 760px) {
    header :global(.wordy) {
      display: none;
    }
  }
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
