<!-- Opens a crash that is printed in a log, or says why it cannot be opened. -->
<script lang="ts">
  import Bug from '@lucide/svelte/icons/bug';
  import type { CrashMark } from '../../../app/bench/logs/view.ts';
  import { showCrash } from '../../shell/bench.svelte.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import type { LogModel } from './log-model.svelte.ts';

  /** The grid takes the keys for its rows, so the selected row's details have the link for those. */
  const {
    model,
    mark,
    isInRow = false,
  }: { model: LogModel; mark: CrashMark; isInRow?: boolean } = $props();
  const text = $derived(
    mark.stored
      ? `Crash ${mark.stored.id}: ${mark.stored.diagnosis}`
      : mark.isDeleted
        ? 'This crash was deleted. Store it again'
        : `This crash is not stored${mark.problem ? `. ${mark.problem}` : ' yet'}`,
  );

  function act(event: MouseEvent): void {
    event.stopPropagation();
    if (mark.stored) void showCrash(mark.stored.id);
    else void attempt(() => call('logs.storeCrash', { logId: model.log.id, row: mark.first }));
  }
</script>

<button
  class="row"
  class:stored={mark.stored}
  tabindex={isInRow ? -1 : 0}
  title={text}
  onclick={act}
>
  <Bug /><span class="clip">{text}</span>
</button>

<style>
  button {
    flex: 0 4 auto;
    gap: 4px;
    min-width: 110px;
    max-width: 60%;
    height: 18px;
    margin-inline: auto 8px;
    padding: 0 8px 0 6px;
    border: 1px solid;
    border-radius: 9px;
    background: var(--surface-raised);
    color: var(--text-muted);
    font: 500 var(--size-small) var(--font);
  }
  .stored {
    color: var(--danger);
  }
  button:hover span {
    text-decoration: underline;
  }
</style>
