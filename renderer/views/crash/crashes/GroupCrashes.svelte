<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import type { CrashFilter } from '../../../../app/crash/groups/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { undoable } from '../../../shell/undo.svelte.ts';
  import { formatTime } from '../../../widgets/format.ts';
  import Pager from '../../../widgets/Pager.svelte';
  import { toggled } from '../../../widgets/toggled.ts';
  import FirmwareBadge from './FirmwareBadge.svelte';

  interface Props {
    groupId: number;
    filter: CrashFilter;
    count: number;
    onOpen: (crashId: number) => void;
    /** Gives whether it worked. */
    onSplit: (crashIds: number[]) => Promise<boolean>;
  }

  const PAGE = 50;
  const { groupId, filter, count, onOpen, onSplit }: Props = $props();
  let page = $state(0);
  let chosen = $state<number[]>([]);
  const offset = $derived(Math.min(page, Math.floor((count - 1) / PAGE)) * PAGE);
  const crashes = new Query(
    'triage.crashes',
    () => ({
      groupId,
      filter,
      offset,
      limit: PAGE,
    }),
    { keepAcross: ['offset'] },
  ).orNotify();

  const ticked = $derived(
    chosen.length > 0 ? plural(chosen.length, 'crash', 'crashes') : 'the ticked crashes',
  );
  const remove = (ids: number[]): Promise<boolean> =>
    attempt(() => undoable(call('triage.deleteCrashes', { ids })));

  /** The ticks go at once, so that a second press repeats nothing, and those in sight come back if it fails. */
  async function withTicked(act: (ids: number[]) => Promise<boolean>): Promise<void> {
    const ids = chosen;
    chosen = [];
    if (!(await act(ids)) && chosen.length === 0)
      chosen = ids.filter((id) => crashes.value?.some((crash) => crash.id === id));
  }
</script>

<section>
  <div class="head row">
    <h2 class="grow">Crashes</h2>
    <Pager {offset} size={PAGE} total={count} onMove={(to) => (page = to / PAGE)} />
    <button class="button" disabled={chosen.length === 0} onclick={() => withTicked(onSplit)}>
      Split off {ticked}
    </button>
    <button class="button" disabled={chosen.length === 0} onclick={() => withTicked(remove)}>
      Delete {chosen.length > 0 ? ticked : 'them'}
    </button>
  </div>
  <table>
    <thead>
      <tr><td></td><th>Seen</th><th>Version</th><th>Device</th><th>Firmware</th><th>File</th></tr>
    </thead>
    <tbody>
      {#each crashes.value ?? [] as crash (crash.id)}
        <tr title={crash.diagnosis}>
          <td class="tick">
            <input
              type="checkbox"
              aria-label="Choose crash {crash.id}"
              checked={chosen.includes(crash.id)}
              onchange={() => (chosen = toggled(chosen, crash.id))}
            />
          </td>
          <td class="nowrap">
            <button class="link" onclick={() => onOpen(crash.id)}>{formatTime(crash.seen)}</button>
          </td>
          <td class="brief clip" title={crash.version}>{crash.version ?? '–'}</td>
          <td class="brief clip" title={crash.device}>{crash.device ?? '–'}</td>
          <td><FirmwareBadge status={crash.firmware} /></td>
          <td class="file muted clip" title={crash.source}>
            {crash.source.split(/[/\\]/).slice(-2).join('/')}
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</section>

<style>
  /* It takes the width that the others leave, and never widens the table. */
  .file {
    width: 100%;
    max-width: 0;
  }
  .head {
    flex-wrap: wrap;
  }
  .tick {
    padding-right: 12px;
  }
</style>
