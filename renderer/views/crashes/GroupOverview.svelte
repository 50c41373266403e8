<script lang="ts">
  import type { CrashFilter, Tally } from '../../../app/contract/triage.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import Callout from '../../widgets/Callout.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import { formatCount } from '../../widgets/format.ts';
  import Loading from '../../widgets/Loading.svelte';
  import GroupCrashes from './GroupCrashes.svelte';
  import GroupNotes from './GroupNotes.svelte';

  interface Props {
    groupId: number;
    filter: CrashFilter;
    count: number;
    onOpen: (crashId: number) => void;
    onSplit: (groupId: number) => void;
  }

  const MAX_SHOWN = 8;
  const { groupId, filter, count, onOpen, onSplit }: Props = $props();
  const detail = new Query('triage.group', () => ({ id: groupId }));
  const splitOff = (path: string): Promise<boolean> =>
    attempt(async () => onSplit(await call('triage.splitPath', { groupId, path })));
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

{#if detail.error}
  <Failure message={detail.error} />
{:else if detail.value}
  {@const group = detail.value}
  <div class="page">
    {#if group.status === 'returned'}
      <Callout tone="danger">
        This group was resolved, and has come back in {group.returnedIn.join(', ')}.
      </Callout>
    {/if}
    <div class="columns">
      <section>
        <h2>Why these are one group</h2>
        {#each group.why as reason (reason)}<p class="wrap">{reason}</p>{/each}
      </section>
      {@render bars('Versions', group.versions, group.versionCount, group.count)}
      {@render bars('Devices', group.devices, group.deviceCount, group.count)}
    </div>
    <GroupNotes {groupId} notes={group.notes} />
    {#if group.paths.length > 0}
      <section>
        <h2>Call paths</h2>
        <table>
          <tbody>
            {#each group.paths as { value, count } (value)}
              <tr>
                <td class="count number">{formatCount(count)}</td>
                <td class="mono wrap">{value}</td>
                <td class="number">
                  {#if count < group.count}
                    <button
                      class="button"
                      title="These, and later crashes on this path, get a group of their own"
                      onclick={() => splitOff(value)}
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
    {#key groupId}<GroupCrashes {groupId} {filter} {count} {onOpen} {onSplit} />{/key}
  </div>
{:else}
  <Loading title="Reading the group…" />
{/if}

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
