<!-- Asks for what a raw image of RAM does not say itself: its address, and the registers. -->
<script lang="ts">
  import { onDestroy } from 'svelte';
  import { SnoutError } from '../../app/base/error.ts';
  import { baseName } from '../../app/base/text.ts';
  import Alert from '../widgets/Alert.svelte';
  import Dialog from '../widgets/Dialog.svelte';
  import DialogButtons from '../widgets/DialogButtons.svelte';
  import { Work } from '../widgets/work.svelte.ts';
  import { call } from './channels.svelte.ts';
  import { navigation } from './navigation.svelte.ts';
  import { notify } from './notices.svelte.ts';
  import { chooseFile } from './open-files.svelte.ts';
  import { showImport } from './show-import.ts';

  let {
    path,
    registersPath = $bindable(),
    onClose,
  }: { path: string; registersPath?: string; onClose: () => void } = $props();
  let address = $state('');
  let registers = $state('');
  const submission = new Work();
  let isOpen = true;
  onDestroy(() => (isOpen = false));

  async function open(): Promise<void> {
    const wait = navigation.beginWait();
    const request = { path, address: address.trim(), registers: registers.trim(), registersPath };
    const result = await call('jobs.importRam', request);
    if (result.skipped[0]) throw new SnoutError('INVALID_ARGUMENT', result.skipped[0].message);
    if (isOpen) onClose();
    await showImport(result, [], wait);
  }

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (submission.isBusy) return;
    if (!(await submission.run(open)) && !isOpen) notify('danger', submission.error!);
  }
</script>

<Dialog title="Open {baseName(path)} as RAM" {onClose}>
  <form class="column" {onsubmit}>
    <label class="column">
      <span>Address of its first byte</span>
      <input
        class="mono"
        spellcheck="false"
        maxlength="40"
        placeholder="0x20000000"
        bind:value={address}
      />
      <span class="muted">Without one, Snout guesses it from the ELF.</span>
    </label>
    {#if registersPath}
      <p class="row">
        <span class="grow clip">Registers from <code>{baseName(registersPath)}</code></span>
        <button type="button" class="link nowrap" onclick={() => (registersPath = undefined)}>
          Paste them instead
        </button>
      </p>
    {:else}
      <label class="column">
        <span>Registers, if you have them</span>
        <textarea class="mono" rows="7" spellcheck="false" bind:value={registers}></textarea>
        <span class="muted">
          Paste a debugger's register list from the same stop, or the printed fault. RAM alone gives
          variables, but no backtrace of the running code.
        </span>
      </label>
      <p>
        <button
          type="button"
          class="link"
          onclick={() => chooseFile((chosen) => (registersPath = chosen))}
        >
          Take them from a file…
        </button>
      </p>
    {/if}
    <Alert message={submission.error} />
    <DialogButtons action="Open" isBusy={submission.isBusy} {onClose} />
  </form>
</Dialog>

<style>
  label {
    gap: 4px;
  }
  textarea {
    white-space: pre;
    resize: vertical;
  }
</style>
