<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import type { LogReport } from '../../../../app/crash/analysis/report.ts';
  import Badge, { type Tone } from '../../../widgets/Badge.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import OpenSource from '../../../widgets/OpenSource.svelte';

  const STEP = 1000;
  const TONES: Partial<Record<string, Tone>> = {
    INFO: 'accent',
    WARN: 'warning',
    ERROR: 'danger',
    CRITICAL: 'danger',
    FATAL: 'danger',
  };
  const { logs }: { logs: LogReport[] } = $props();
  let limit = $state(STEP);
  const first = $derived(Math.max(0, logs.length - limit));
</script>

{#if logs.length === 0}
  <Empty title="This crash holds no logs">
    A crash keeps the lines before it if Snout finds it in a log file or in a device's output. A
    Pigweed snapshot can carry its own.
  </Empty>
{:else}
  <!-- The last lines before a crash matter most. -->
  <div class="page" {@attach (page) => void (page.scrollTop = page.scrollHeight)}>
    {#if first > 0}<button class="button" onclick={() => (limit += STEP)}>
        Show earlier lines ({first})
      </button>{/if}
    <table>
      <thead>
        <tr>
          <th class="number">Ticks</th><th>Level</th><th>Module</th><th>Thread</th><th class="fill">
            Message
          </th><th>Place</th>
        </tr>
      </thead>
      <tbody>
        {#each logs.slice(first) as log, index (first + index)}
          <tr class="nowrap">
            <td class="mono muted number">{log.ticks ?? '–'}</td>
            <td>
              {#if log.level}<Badge tone={TONES[log.level]}>{log.level.toLowerCase()}</Badge>{/if}
            </td>
            <td class="brief clip" title={log.module}>{log.module ?? ''}</td>
            <td class="brief clip" title={log.thread}>{log.thread ?? ''}</td>
            <td>
              {#if log.dropped > 0}<Badge tone="warning">
                  {plural(log.dropped, 'entry', 'entries')} dropped
                </Badge>{/if}
              <span class="mono wrap">{log.message ?? ''}</span>
            </td>
            <td class="brief clip muted small" title={log.file}>
              {#if log.file}<OpenSource file={log.file} line={log.line} />{/if}
            </td>
          </tr>
        {/each}
      </tbody>
    </table>
  </div>
{/if}

<style>
  .page {
    padding-top: 6px;
  }
</style>
