<script lang="ts">
  import { plural } from '../../../app/base/text.ts';
  import type { CrashFilter } from '../../../app/contract/triage.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import { formatTime } from '../../widgets/format.ts';
  import Pager from '../../widgets/Pager.svelte';
  import { toggled } from '../../widgets/toggled.ts';
  import FirmwareBadge from './FirmwareBadge.svelte';

  interface Props {
    groupId: number;
    filter: CrashFilter;
    count: number;
    onOpen: (crashId: number) => void;
    onSplit: (groupId: number) => void;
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

  const split = (): Promise<boolean> =>
    attempt(async () => onSplit(await call('triage.splitCrashes', { groupId, crashIds: chosen })));
</script>

<section>
  <div class="row">
    <h2 class="grow">Crashes</h2>
    <Pager {offset} size={PAGE} total={count} onMove={(to) => (page = to / PAGE)} />
    <button class="button" disabled={chosen.length === 0} onclick={split}>
      Split off {chosen.length > 0
        ? plural(chosen.length, 'crash', 'crashes')
        : 'the ticked crashes'}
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
          <td class="muted wrap" title={crash.source}>
            {crash.source.split(/[/\\]/).slice(-2).join('/')}
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</section>

<style>
  .tick {
    width: 26px;
    padding-right: 0;
  }
</style>
