<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import type { CrashFilter, GroupRow, Tally } from '../../../../app/crash/groups/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { undoable } from '../../../shell/undo.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import { formatCount } from '../../../widgets/format.ts';
  import GroupCrashes from './GroupCrashes.svelte';
  import GroupNotes from './GroupNotes.svelte';

  interface Props {
    group: GroupRow;
    filter: CrashFilter;
    onOpen: (crashId: number) => void;
    onSplit: (groupId: number) => void;
  }

  const MAX_SHOWN = 8;
  const { group, filter, onOpen, onSplit }: Props = $props();
  const groupId = $derived(group.id);
  const answer = new Query('triage.group', () => ({ id: groupId, filter }), {
    keepAcross: ['id', 'filter'],
  });
  const detail = $derived(answer.value);
  const splitOff = (groupId: number, crashes: string | number[]): Promise<boolean> =>
    attempt(async () =>
      onSplit((await undoable(call('triage.split', { groupId, crashes }))).groupId),
    );
</script>

{#snippet bars(title: string, tallies: Tally[], distinct: number, total: number)}
  <section>
    <h2>{title}</h2>
    <div>
      {#each tallies.slice(0, MAX_SHOWN) as { value, count } (value)}
        <div class="tally row" style:--share="{(100 * count) / total}%">
          <span class="grow clip" title={value}>{value}</span><span class="number">
            {formatCount(count)}
          </span>
        </div>
      {:else}
        <p class="muted">Not recorded.</p>
      {/each}
      {#if distinct > MAX_SHOWN}<p class="muted small">and {distinct - MAX_SHOWN} more</p>{/if}
    </div>
  </section>
{/snippet}

<!-- The note box stays whatever the answer is, so that it keeps the keyboard while groups change. -->
<div class="page">
  {#if answer.error}<Callout tone="danger">{answer.error}</Callout>{/if}
  {#if detail}
    {#if detail.status === 'returned'}
      <Callout tone="danger">
        This group was resolved, and has come back in {detail.returnedIn.join(', ')}.
      </Callout>
    {/if}
    {#if detail.count < detail.totalCount}
      <Callout tone="accent">
        The filter leaves {formatCount(detail.count)} of this group's {plural(
          detail.totalCount,
          'crash',
          'crashes',
        )}. The figures count only those.
      </Callout>
    {/if}
    <div class="columns" class:late={answer.isLate}>
      <section>
        <h2>Why these are one group</h2>
        {#each detail.why as reason (reason)}<p class="wrap">{reason}</p>{/each}
      </section>
      {@render bars('Versions', detail.versions, detail.versionCount, detail.count)}
      {@render bars('Devices', detail.devices, detail.deviceCount, detail.count)}
    </div>
  {/if}
  <GroupNotes {group} notes={detail?.id === groupId ? detail.notes : []} />
  {#if detail && detail.paths.length > 0}
    <section class:late={answer.isLate}>
      <h2>Call paths</h2>
      <table>
        <tbody>
          {#each detail.paths as { value, count } (value)}
            <tr>
              <td class="count number">{formatCount(count)}</td>
              <td class="mono wrap">{value}</td>
              <td class="number">
                {#if count < detail.count}
                  <button
                    class="button"
                    title="All crashes on this path, and later ones, get a group of their own"
                    onclick={() => splitOff(detail.id, value)}
                  >
                    Split off
                  </button>
                {/if}
              </td>
            </tr>
          {/each}
        </tbody>
      </table>
    </section>
  {/if}
  <!-- Ticks are for crashes that can be seen, so another filter clears them. -->
  {#key JSON.stringify([groupId, filter])}
    <GroupCrashes
      {groupId}
      {filter}
      count={group.count}
      {onOpen}
      onSplit={(ids) => splitOff(groupId, ids)}
    />
  {/key}
</div>

<style>
  .columns {
    grid-template-columns: 1.4fr 1fr 1fr;
  }
  .tally {
    margin-bottom: 2px;
    padding: 1px 6px;
    border-radius: 3px;
    background: linear-gradient(to right, var(--accent-soft) var(--share), var(--surface-side) 0);
  }
  .count {
    width: 40px;
  }
</style>
