<script lang="ts">
  import { onMount } from 'svelte';
  import { toFailure } from '../../../app/base/error.ts';
  import { plural } from '../../../app/base/text.ts';
  import { EXPORT_FORMATS, EXPORTERS, type ExportFormat } from '../../../app/bench/logs/export.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt, notify } from '../../shell/notices.svelte.ts';
  import Alert from '../Alert.svelte';
  import BrowseButton from '../BrowseButton.svelte';
  import Dialog from '../Dialog.svelte';
  import type { LogModel } from './log-model.svelte.ts';

  const TITLES = { text: 'Text', csv: 'CSV', jsonl: 'JSON Lines' };

  const { model, onClose }: { model: LogModel; onClose: () => void } = $props();
  let format = $state<ExportFormat>('text');
  let path = $state('');
  let problem = $state<string>();
  let takenPath = $state<string>();
  let isBusy = $state(false);
  let isOpen = true;
  let input = $state<HTMLInputElement>();
  const overwrite = $derived(takenPath === path);

  onMount(() => {
    void attempt(async () => {
      const stem = await call('logs.suggestExport', { logId: model.log.id });
      // Whoever is in the box already is about to type, and would add to the suggestion.
      if (document.activeElement !== input) path ||= `${stem}.${EXPORTERS[format].extension}`;
    });
    return () => (isOpen = false);
  });

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    isBusy = true;
    try {
      const request = { view: model.view, format, path: path.trim(), overwrite };
      const written = await call('logs.export', request);
      notify('success', `Wrote ${plural(written.rows, 'row')} to ${written.path}.`);
      if (isOpen) onClose();
    } catch (error) {
      const { status, message } = toFailure(error);
      if (status === 'ALREADY_EXISTS') takenPath = path;
      if (isOpen) problem = message;
      else notify(status === 'CANCELLED' ? 'success' : 'danger', message);
    }
    isBusy = false;
  }
</script>

<Dialog title="Export {model.view.filters.length > 0 ? 'the filtered rows' : 'all rows'}" {onClose}>
  <form class="column" {onsubmit}>
    <div class="row" role="radiogroup" aria-label="Format">
      {#each EXPORT_FORMATS as one (one)}
        <label class="row">
          <input
            type="radio"
            name="format"
            value={one}
            bind:group={format}
            onchange={() => (path = path.replace(/\.\w+$/, `.${EXPORTERS[one].extension}`))}
          />{TITLES[one]}
        </label>
      {/each}
    </div>
    <label class="column">
      <span class="muted">A file on the machine that runs Snout</span>
      <input
        required
        spellcheck="false"
        bind:this={input}
        bind:value={path}
        oninput={() => (problem = undefined)}
      />
    </label>
    <Alert tone="warning" message={problem} />
    <div class="row">
      <BrowseButton
        what="new-file"
        suggestion={path}
        onChoose={(chosen) => (path = takenPath = chosen)}
      />
      <span class="grow">
        {#if isBusy}<progress aria-label="Writing" value={model.window?.work?.progress ?? 0}
          ></progress>{/if}
      </span>
      <button type="button" class="button" onclick={onClose}>
        {isBusy ? 'Go on in the background' : 'Cancel'}
      </button>
      <button class="button primary" disabled={isBusy}>{overwrite ? 'Replace' : 'Export'}</button>
    </div>
  </form>
</Dialog>

<style>
  label.column {
    gap: 8px;
  }

  label.row {
    margin-right: 8px;
  }
</style>
