<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import { HISTORY_PAGE } from '../../../../app/chips/view/model.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import { formatCount } from '../../../widgets/format.ts';
  import Loading from '../../../widgets/Loading.svelte';
  import Pager from '../../../widgets/Pager.svelte';
  import { Repeat } from '../../../widgets/repeat.svelte.ts';

  const CLOCK = new Intl.DateTimeFormat(undefined, {
    hour: '2-digit',
    minute: '2-digit',
    second: '2-digit',
    fractionalSecondDigits: 3,
    hourCycle: 'h23',
  });
  const { id, onScript }: { id: number; onScript: (from: number) => unknown } = $props();
  let offset = $state(0);

  const history = new Query('registers.history', () => ({ id, offset }), {
    keepAcross: ['offset'],
  });
  // A scan, a script or "Read all" goes on while this is shown. Older pages hold still.
  new Repeat({
    view: 'registers',
    isWanted: () => offset === 0,
    work: () => Promise.resolve(history.refresh()),
  });
</script>

{#if history.error}
  <Failure message={history.error} />
{:else if history.value?.total === 0}
  <Empty title="Nothing has been sent">
    Every transaction of this connection will be listed here.
  </Empty>
{:else if history.value}
  {@const { rows, kept, total } = history.value}
  <div class="toolbar">
    <span class="grow">
      {plural(total, 'transaction')}{#if kept < total}, of which the newest {formatCount(kept)} are kept{/if}
    </span>
    <Pager {offset} size={HISTORY_PAGE} total={kept} onMove={(to) => (offset = to)} />
    <button class="button" onclick={() => onScript(1)}> Make a script of it </button>
  </div>
  <div class="page">
    <table aria-label="Transactions">
      <thead>
        <tr>
          <th class="number">#</th><th>Time</th><th class="sent">Sent</th><th class="sent">
            Received
          </th><th class="number"> Took </th>
        </tr>
      </thead>
      <tbody>
        {#each rows as { number, time, sent, received, failure, isProbe, durationMs } (number)}
          <tr>
            <td class="number">
              <button
                class="link"
                title="Make a script from here on"
                onclick={() => onScript(number)}
              >
                {number}
              </button>
            </td>
            <td class="mono muted">{CLOCK.format(time)}</td>
            <td>
              <code>{sent}</code>
              {#if isProbe}<Badge>probe</Badge>{/if}
            </td>
            <td>
              {#if failure}<span class={isProbe ? 'muted' : 'error-text'}>{failure}</span>
              {:else}<code>{received}</code>{/if}
            </td>
            <td class="number muted nowrap">{durationMs.toFixed(2)} ms</td>
          </tr>
        {/each}
      </tbody>
    </table>
  </div>
{:else}
  <Loading title="Reading the history…" />
{/if}

<style>
  .page {
    padding-top: 8px;
  }
  .sent {
    width: 40%;
  }
</style>
