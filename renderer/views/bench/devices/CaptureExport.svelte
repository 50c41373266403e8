<!-- Asks where a capture is written, and whether all of it or the bytes of one device. -->
<script lang="ts">
  import { onDestroy } from 'svelte';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { notify } from '../../../shell/notices.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import BrowseButton from '../../../widgets/BrowseButton.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import DialogButtons from '../../../widgets/DialogButtons.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';

  const { id, onClose }: { id: number; onClose: () => void } = $props();
  const devices = new Answer(
    () => ({ id }),
    (request) => call('captures.devices', request),
  );
  /** A device's name, or null for the whole capture. */
  let chosen = $state<string | null>();
  let typed = $state<string>();
  const path = $derived(
    typed ??
      `~/capture-${id}${chosen ? `-${chosen.replace(/^.*[/\\]/, '').replace(/[^\w.-]+/g, '-')}.bin` : '.snoutcap'}`,
  );
  // Until the user chooses, the file's name decides.
  const raw = $derived(chosen === undefined ? !path.trim().endsWith('.snoutcap') : chosen !== null);
  const device = $derived(
    chosen ?? (raw && devices.value?.length === 1 ? devices.value[0] : undefined),
  );
  const writing = new Work();
  let isOpen = true;
  onDestroy(() => (isOpen = false));

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const request = { id, path: path.trim(), raw, device };
    const isDone = await writing.run(async () =>
      notify('success', `Wrote ${await call('captures.export', request)}.`),
    );
    if (isOpen && isDone) onClose();
    else if (!isOpen && !isDone) notify('danger', writing.error!);
  }
</script>

<Dialog title="Export the capture" {onClose}>
  <form class="column" {onsubmit}>
    <label class="column">
      <span class="muted">A new file on the machine that runs Snout</span>
      <input required spellcheck="false" bind:value={() => path, (text) => (typed = text)} />
    </label>
    <div class="column" role="radiogroup" aria-label="Contents">
      <label class="row">
        <input type="radio" name="contents" checked={!raw} onclick={() => (chosen = null)} />
        The whole capture, which Snout can open again
      </label>
      {#each devices.value ?? [] as name (name)}
        <label class="row">
          <input
            type="radio"
            name="contents"
            checked={name === device}
            onclick={() => (chosen = name)}
          />
          <span class="clip" title={name}>The raw bytes from {name}</span>
        </label>
      {/each}
      {#if devices.isLate}<span class="muted">Looking for its devices…</span>{/if}
    </div>
    <Alert message={writing.error ?? devices.error} />
    <DialogButtons action="Export" isBusy={writing.isBusy} {onClose}>
      <BrowseButton what="new-file" suggestion={path} onChoose={(text) => (typed = text)} />
    </DialogButtons>
  </form>
</Dialog>

<style>
  label.column,
  div {
    gap: 8px;
  }
</style>
