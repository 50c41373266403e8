<script lang="ts">
  import { messageOf } from '../../../app/base/error.ts';
  import { plural } from '../../../app/base/text.ts';
  import Callout from '../../widgets/Callout.svelte';
  import Dialog from '../../widgets/Dialog.svelte';
  import DialogButtons from '../../widgets/DialogButtons.svelte';
  import Empty from '../../widgets/Empty.svelte';
  import Loading from '../../widgets/Loading.svelte';
  import { call } from '../channels.svelte.ts';
  import { navigation } from '../navigation.svelte.ts';
  import { notify } from '../notices.svelte.ts';
  import { Query } from '../query.svelte.ts';
  import MarkedText from './MarkedText.svelte';
  import Outcome from './Outcome.svelte';
  import { pasted } from './pasted.svelte.ts';
  import Understood from './Understood.svelte';

  const request = $derived({
    text: pasted.text,
    index: pasted.index,
    corrections: pasted.corrections,
  });
  const preview = new Query('paste.preview', () => request, {
    keepAcross: ['text', 'index', 'corrections'],
  });
  const shown = $derived(preview.value?.shown);
  const count = $derived(preview.value?.crashCount ?? 0);
  let litLine = $state<number | null>(null);
  let hasBadValue = $state(false);
  let isBusy = $state(false);
  let failure = $derived<string | undefined>(void pasted.text);

  const close = (): void => void (pasted.isOpen = false);

  async function store(): Promise<void> {
    const sent = $state.snapshot(request);
    isBusy = true;
    try {
      const { added, ...place } = await call('paste.store', sent);
      notify(
        'success',
        added > 0
          ? `Added ${plural(added, 'crash', 'crashes')}.`
          : 'This crash was stored already.',
      );
      // The user may have left, or pasted something else, while the answer was on its way.
      if (pasted.text !== sent.text) return;
      if (pasted.isOpen) navigation.go('crashes', place);
      close();
      pasted.replace('');
    } catch (error) {
      failure = messageOf(error);
    } finally {
      isBusy = false;
    }
  }
</script>

<Dialog title="Paste a fault" size="full" onClose={close}>
  <div class="panes grow">
    <MarkedText bind:text={pasted.text} lines={shown?.lines ?? []} {litLine} />
    <div class="result column" class:late={preview.isLate}>
      {#if preview.error}
        <Callout tone="danger">{preview.error}</Callout>
      {:else if shown}
        {#if count > 1}
          <label class="row">
            The text holds {count} crashes. Show number
            <input
              type="number"
              min="1"
              max={count}
              value={shown.index + 1}
              oninput={({ currentTarget: box }) =>
                box.value && box.checkValidity() && pasted.choose(box.valueAsNumber - 1)}
            />
          </label>
        {/if}
        <Outcome report={shown.report} />
        {#if shown.understood}
          <Understood
            understood={shown.understood}
            bind:corrections={pasted.corrections}
            bind:litLine
            bind:hasBadValue
          />
        {/if}
      {:else if preview.value}
        <Empty title={pasted.text.trim() ? 'This text holds no crash' : 'Paste what was printed'}>
          Snout looks for registers with their values, such as <code>PC = 0x08001234</code>, from a
          fault handler, Zephyr, ESP-IDF, Mbed OS, NuttX or a debugger. It also reads a printed
          coredump, and a crash in hex or Base64. The text stays here if you close this dialog.
        </Empty>
      {:else}
        <Loading title="Reading the text…" />
      {/if}
    </div>
  </div>
  <DialogButtons
    action={count > 1 ? `Add ${count} crashes` : 'Add the crash'}
    disabled={!shown || (hasBadValue && shown.understood !== null)}
    {isBusy}
    onAction={store}
    onClose={close}
  >
    {#if failure}
      <span class="error-text" role="alert">{failure}</span>
    {:else if shown}
      <span class="muted small">Lines with no mark are ignored.</span>
    {/if}
  </DialogButtons>
</Dialog>

<style>
  .panes {
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr) minmax(0, 1fr);
    gap: 14px;
  }
  .result {
    gap: 14px;
    padding: 2px;
    overflow: auto;
  }
  input {
    width: 64px;
  }
</style>
