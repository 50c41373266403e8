<script lang="ts">
  import MessageSquare from '@lucide/svelte/icons/message-square-text';
  import { plural } from '../../../../app/base/text.ts';
  import type { GroupRow } from '../../../../app/crash/groups/model.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { formatCount, formatDate } from '../../../widgets/format.ts';
  import ListBox from '../../../widgets/ListBox.svelte';
  import GroupStatus from './GroupStatus.svelte';

  interface Props {
    groups: GroupRow[];
    selectedId: number | undefined;
    onSelect: (id: number) => void;
  }

  const { groups, selectedId, onSelect }: Props = $props();
  const selected = $derived(groups.findIndex(({ id }) => id === selectedId));
  const most = $derived(groups.reduce((count, group) => Math.max(count, group.count), 0));
  const total = $derived(groups.reduce((sum, { count }) => sum + count, 0));
  const select = (index: number): void => groups[index] && onSelect(groups[index].id);

  offerCommands('crashes', () => [
    { title: 'Next group', keys: 'J', run: () => select(selected + 1) },
    { title: 'Previous group', keys: 'K', run: () => select(selected - 1) },
  ]);
</script>

<h2>{plural(groups.length, 'group')} · {plural(total, 'crash', 'crashes')}</h2>
<ListBox label="Groups" items={groups} rowHeight={50} {selected} onSelect={select}>
  {#snippet row(group)}
    <div class="row" title={group.title}>
      <span class="title grow clip" class:muted={group.status === 'resolved'}>{group.title}</span>
      <strong class="number">{formatCount(group.count)}</strong>
    </div>
    <div class="row small muted">
      <GroupStatus {group} />
      <span class="clip">
        {group.versionCount > 0 ? `${plural(group.versionCount, 'version')} · ` : ''}{formatDate(
          group.lastSeen,
        )}
      </span>
      {#if group.noteCount > 0}<MessageSquare aria-label={plural(group.noteCount, 'note')} />{/if}
      <span class="grow"></span>
      <span class="share"><span style:width="{(100 * group.count) / most}%"></span></span>
    </div>
  {/snippet}
</ListBox>

<style>
  h2 {
    padding: 10px 16px 6px;
  }
  .title {
    font-weight: 500;
  }
  .share {
    display: flex;
    flex: 0 0 44px;
    justify-content: flex-end;
    height: 4px;
  }
  .share span {
    min-width: 2px;
    border-radius: 2px;
    background: var(--border-strong);
  }
</style>
