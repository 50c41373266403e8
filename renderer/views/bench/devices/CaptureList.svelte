<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import Trash from '@lucide/svelte/icons/trash-2';
  import type { CaptureRow } from '../../../../app/bench/captures/capture-list.ts';
  import { showCapture } from '../../../shell/bench.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Confirm from '../../../widgets/Confirm.svelte';
  import { formatSize, formatTime } from '../../../widgets/format.ts';
  import { Repeat } from '../../../widgets/repeat.svelte.ts';
  import Sentence from '../../../widgets/Sentence.svelte';
  import CaptureExport from './CaptureExport.svelte';

  const LIMITS = [16, 128, 1024, 8192, 65536];
  const listed = new Query('captures.list', () => ({}));
  let asking = $state<
    { what: 'export' | 'remove'; capture: CaptureRow } | { what: 'keep'; megabytes: number }
  >();
  const kept = $derived(listed.value?.keepMegabytes ?? 0);
  const recordedBytes = $derived(
    listed.value?.captures.reduce(
      (sum, { size, isImported }) => sum + (isImported ? 0 : size),
      0,
    ) ?? 0,
  );

  // A recorder that is killed cannot say so. Only its silence shows that it has ended.
  new Repeat({
    view: 'devices',
    intervalMs: 1000,
    isWanted: () => listed.value?.captures.some(({ isRecording }) => isRecording) ?? false,
    work: () => Promise.resolve(listed.refresh()),
  });

  const keep = (megabytes: number): unknown => attempt(() => call('captures.keep', { megabytes }));

  function chooseLimit({ currentTarget: select }: { currentTarget: HTMLSelectElement }): void {
    const megabytes = Number(select.value);
    if (megabytes * 2 ** 20 >= recordedBytes) return void keep(megabytes);
    select.value = String(kept);
    asking = { what: 'keep', megabytes };
  }
</script>

<h2>Captures</h2>
<ul class="grow" aria-label="Captures">
  {#each listed.value?.captures ?? [] as capture (capture.id)}
    <li class="row">
      <button class="open grow" onclick={() => showCapture(capture.id)}>
        <span class="clip" title={capture.name}>{capture.name}</span>
        <span class="clip muted small">
          {capture.isRecording ? 'Recording' : formatSize(capture.size)} · {formatTime(
            capture.startedAt,
          )}
        </span>
      </button>
      <span class="tools">
        <button
          class="button quiet muted"
          aria-label="Export capture {capture.id}"
          title="Export"
          onclick={() => (asking = { what: 'export', capture })}
        >
          <Download />
        </button>
        <button
          class="button quiet muted"
          aria-label="Delete capture {capture.id}"
          title="Delete"
          disabled={capture.isRecording}
          onclick={() => (asking = { what: 'remove', capture })}
        >
          <Trash />
        </button>
      </span>
    </li>
  {:else}
    <li class="muted">
      <Sentence text={listed.error ?? 'All that a device sends is recorded here.'} />
    </li>
  {/each}
</ul>
{#if listed.value}
  <label class="row muted small">
    <span class="grow">Keep the newest</span>
    <select value={kept} onchange={chooseLimit}>
      {#each [...new Set([...LIMITS, kept])].sort((a, b) => a - b) as megabytes (megabytes)}
        <option value={megabytes}>{formatSize(megabytes * 2 ** 20).replace('.0', '')}</option>
      {/each}
    </select>
  </label>
{/if}

{#if asking?.what === 'export'}
  <CaptureExport id={asking.capture.id} onClose={() => (asking = undefined)} />
{:else if asking?.what === 'remove'}
  {@const { id, name } = asking.capture}
  <Confirm
    title="Delete the capture of {name}?"
    action="Delete"
    onConfirm={() => attempt(() => call('captures.remove', { id }))}
    onClose={() => (asking = undefined)}
  >
    Its log is gone for good. Crashes stay.
  </Confirm>
{:else if asking?.what === 'keep'}
  {@const { megabytes } = asking}
  <Confirm
    title="Keep less?"
    action="Delete the oldest"
    onConfirm={() => keep(megabytes)}
    onClose={() => (asking = undefined)}
  >
    About {formatSize(recordedBytes - megabytes * 2 ** 20)} of the oldest recordings are deleted now.
  </Confirm>
{/if}

<style>
  h2 {
    margin-top: 10px;
    padding: 12px 16px 6px;
    border-top: 1px solid var(--border);
  }
  ul {
    overflow: auto;
  }
  li {
    gap: 0;
    padding: 4px 6px 4px 16px;
  }
  li.row:hover {
    background: var(--surface-hover);
  }
  .open {
    display: grid;
  }
  .tools {
    display: flex;
    width: 0;
    overflow: hidden;
  }
  li:is(:hover, :focus-within) .tools {
    width: auto;
  }
  label {
    flex: none;
    padding: 6px 10px 6px 16px;
    border-top: 1px solid var(--border);
  }
</style>
