<script lang="ts">
  import { baseName } from '../../../../../app/base/text.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import DialogButtons from '../../../../widgets/DialogButtons.svelte';
  import Empty from '../../../../widgets/Empty.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { formatTime } from '../../../../widgets/format.ts';
  import ListBox from '../../../../widgets/ListBox.svelte';
  import Pager from '../../../../widgets/Pager.svelte';

  interface Props {
    /** The group to begin in. */
    groupId: number;
    exceptId: number;
    onPick: (crashId: number) => void;
    onClose: () => void;
  }

  const PAGE = 500;
  const { groupId, exceptId, onPick, onClose }: Props = $props();
  let search = $state('');
  let wantedGroup = $state<number>();
  let offset = $state(0);
  let wantedCrash = $state<number>();

  const groups = new Query('triage.groups', () => ({ filter: { search } }), {
    keepAcross: ['filter'],
  });
  // A group of this crash alone has nothing to offer, so the choice begins in another.
  const group = $derived(
    groups.value?.find(({ id }) => id === wantedGroup) ??
      groups.value?.find(({ id, count }) => id === groupId && count > 1) ??
      groups.value?.find(({ id }) => id !== groupId) ??
      groups.value?.[0],
  );
  const crashes = new Query('triage.crashes', () =>
    group ? { groupId: group.id, filter: { search }, offset, limit: PAGE } : null,
  );
  const others = $derived(crashes.value?.filter(({ id }) => id !== exceptId) ?? []);
  const crash = $derived(others.find(({ id }) => id === wantedCrash) ?? others[0]);
  const pick = (): unknown => crash && onPick(crash.id);
</script>

<!-- Enter confirms from the search field and from either list. -->
<!-- svelte-ignore a11y_no_static_element_interactions -->
<div
  class="picker column grow"
  onkeydown={({ key, target }) =>
    key === 'Enter' && !(target instanceof HTMLButtonElement) && pick()}
>
  <input
    type="search"
    aria-label="Find the other crash"
    placeholder="Search frames, versions, devices and tags"
    bind:value={search}
    oninput={() => (offset = 0)}
    {@attach (input) => input.focus()}
  />
  {#if groups.error ?? crashes.error}
    <Failure message={groups.error ?? crashes.error!} />
  {:else}
    <div class="lists grow">
      <div class="column">
        <ListBox
          label="Groups to compare with"
          items={groups.value ?? []}
          rowHeight={28}
          selected={group ? groups.value!.indexOf(group) : -1}
          onSelect={(index) => ([wantedGroup, offset] = [groups.value![index]!.id, 0])}
        >
          {#snippet row({ id, title, count })}
            <span class="row">
              <span class="grow clip" {title}>{title}</span>
              {#if id === groupId}<span class="muted small nowrap">this group</span>{/if}
              <span class="muted number">{count}</span>
            </span>
          {/snippet}
        </ListBox>
      </div>
      <div class="column" ondblclick={pick}>
        {#if groups.value?.length === 0}
          <Empty title="No crash has these words" />
        {:else if crashes.value && others.length === 0}
          <Empty title="This group has no other crash">
            Choose another group, or import more crashes.
          </Empty>
        {:else}
          <ListBox
            label="Crashes to compare with"
            items={others}
            rowHeight={46}
            selected={crash ? others.indexOf(crash) : -1}
            onSelect={(index) => (wantedCrash = others[index]!.id)}
          >
            {#snippet row({ id, source, seen, version, device })}
              <span class="clip" title={source}>Crash {id} · {baseName(source)}</span>
              <span class="clip muted small">
                {[device, version, formatTime(seen)].filter(Boolean).join(' · ')}
              </span>
            {/snippet}
          </ListBox>
        {/if}
      </div>
    </div>
  {/if}
  <DialogButtons action="Compare" disabled={!crash} onAction={pick} {onClose}>
    <Pager {offset} size={PAGE} total={group?.count ?? 0} onMove={(to) => (offset = to)} />
  </DialogButtons>
</div>

<style>
  .picker {
    gap: 10px;
  }
  .lists {
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr) minmax(0, 1fr);
    border: 1px solid var(--border);
    border-radius: var(--radius);
  }
  .lists > :first-child {
    border-right: 1px solid var(--border);
  }
</style>
