<!-- The box in which text is typed for a device. -->
<script lang="ts">
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { preferences } from '../../../shell/preferences.svelte.ts';
  import { Recall } from '../../../widgets/recall.ts';

  const ENDINGS = { LF: '\n', 'CR LF': '\r\n', CR: '\r', 'No ending': '' };
  const MAX_HISTORY = 100;
  const { device }: { device: DeviceInfo } = $props();

  /** By device, so that a line is never sent to another than it was typed for. */
  const unsent = new Kept<Partial<Record<string, string>>>('devices.unsent', {});
  const key = $derived(`${device.connection.kind}:${device.connection.address}`);
  const text = $derived(unsent.value[key] ?? '');
  const recall = new Recall();
  const history = $derived(preferences.get<string[]>('sentLines', []));
  const ending = $derived(preferences.get('lineEnding', '\n'));

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const [line, typedFor] = [text, key];
    // At once, or the next line would be typed onto the end of this one.
    unsent.value[key] = '';
    recall.reset();
    if (line !== '')
      preferences.set(
        'sentLines',
        [line, ...history.filter((other) => other !== line)].slice(0, MAX_HISTORY),
      );
    if (!(await attempt(() => call('devices.sendText', { id: device.id, text: line + ending }))))
      unsent.value[typedFor] ||= line;
  }
</script>

<form class="row" {onsubmit}>
  <input
    class="grow"
    spellcheck="false"
    autocomplete="off"
    aria-label="Text to send"
    placeholder="Send text to {device.name}; ↑ for earlier lines"
    bind:value={() => text, (typed) => (unsent.value[key] = typed)}
    onkeydown={(event) => (unsent.value[key] = recall.lineFor(event, history) ?? text)}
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
