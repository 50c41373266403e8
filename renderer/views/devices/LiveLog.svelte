<script lang="ts">
  import { untrack } from 'svelte';
  import { toFailure } from '../../../app/base/error.ts';
  import type { DeviceInfo } from '../../../app/contract/devices.ts';
  import type { LogSummary } from '../../../app/contract/logs.ts';
  import { call, on } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import { preferences } from '../../shell/preferences.svelte.ts';
  import Failure from '../../widgets/Failure.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import LogViewer from '../../widgets/log/LogViewer.svelte';
  import { Recall } from '../../widgets/recall.ts';

  const ENDINGS = { LF: '\n', 'CR LF': '\r\n', CR: '\r', 'No ending': '' };
  const MAX_HISTORY = 100;
  const { device, captureId }: { device: DeviceInfo; captureId: number } = $props();
  let log = $state.raw<LogSummary>();
  let error = $state<string>();

  function open(): void {
    call('logs.openCapture', { captureId }).then(
      (opened) => (log = opened),
      (cause: unknown) => (error = toFailure(cause).message),
    );
  }

  $effect(() => {
    untrack(open);
    // Its tab in the log view can be closed, but this view always shows it.
    return on('logs.listed', (logs) => log && !logs.some(({ id }) => id === log!.id) && open());
  });

  let text = $state('');
  const recall = new Recall();
  const history = $derived(preferences.get<string[]>('sentLines', []));
  const ending = $derived(preferences.get('lineEnding', '\n'));

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const line = text;
    // At once, or the next line would be typed onto the end of this one.
    text = '';
    recall.reset();
    if (line !== '')
      preferences.set(
        'sentLines',
        [line, ...history.filter((other) => other !== line)].slice(0, MAX_HISTORY),
      );
    if (!(await attempt(() => call('devices.sendText', { id: device.id, text: line + ending }))))
      text ||= line;
  }
</script>

{#if log}
  {#key log.id}<LogViewer {log} view="devices" />{/key}
{:else if error}
  <Failure message={error} />
{:else}
  <Loading title="Opening the log…" />
{/if}
<form class="row" {onsubmit}>
  <input
    class="grow"
    spellcheck="false"
    autocomplete="off"
    aria-label="Text to send"
    placeholder="Send text to {device.name}; ↑ for earlier lines"
    bind:value={text}
    onkeydown={(event) => (text = recall.lineFor(event, history) ?? text)}
  />
  <select
    aria-label="Line ending"
    value={ending}
    onchange={({ currentTarget }) => preferences.set('lineEnding', currentTarget.value)}
  >
    {#each Object.entries(ENDINGS) as [title, value] (title)}<option {value}>{title}</option>{/each}
  </select>
  <button class="button" disabled={device.status !== 'connected'}>Send</button>
</form>

<style>
  form {
    flex: none;
    padding: 6px 16px;
    border-top: 1px solid var(--border);
    background: var(--surface-side);
  }
</style>
