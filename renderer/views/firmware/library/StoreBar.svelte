<!-- Where the store is and how large, with the ways to check it and to shrink it. -->
<script lang="ts">
  import {
    describeCompaction,
    describeDamagedFile,
    describeUndoLoss,
    remedyFor,
  } from '../../../../app/store/describe-store.ts';
  import { MENU_COMMANDS } from '../../../../app/contract/menu-commands.ts';
  import type { HeldForUndo } from '../../../../app/store/health.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands, runCommand } from '../../../shell/commands.svelte.ts';
  import { attempt, notify } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import Confirm from '../../../widgets/Confirm.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import { formatSize } from '../../../widgets/format.ts';

  const usage = new Query('library.storeUsage', () => ({}));
  let isBusy = $state(false);
  let asked = $state<HeldForUndo>();

  async function run(work: () => Promise<void>): Promise<void> {
    if (isBusy) return;
    isBusy = true;
    await attempt(work);
    isBusy = false;
    usage.refresh();
  }

  const check = (): Promise<void> =>
    run(async () => {
      const health = await call('jobs.checkStore', {});
      const details = [...health.faults, ...health.damagedFiles.map(describeDamagedFile)];
      if (details.length === 0) notify('success', 'The store and every file in it are whole.');
      else notify('danger', `The store is damaged. ${remedyFor(health)}`, details);
    });

  async function compact(forgetThrough?: number): Promise<void> {
    const result = await call('jobs.compact', { forgetThrough });
    notify(result.isDelayed ? 'warning' : 'success', describeCompaction(result));
  }

  const askOrCompact = (): Promise<void> =>
    run(async () => {
      const { heldForUndo } = await call('library.storeUsage', {});
      if (heldForUndo) asked = heldForUndo;
      else await compact();
    });

  offerCommands('library', () => [
    { title: 'Check the store', run: check },
    { title: 'Compact the store', run: askOrCompact },
  ]);
</script>

<footer class="column">
  {#if usage.value?.warning}<Callout tone="warning">{usage.value.warning}</Callout>{/if}
  <div class="row">
    <h2>Store</h2>
    <div class="row grow muted">
      {#if usage.value}
        {@const { home, bytes, unusedBytes, heldForUndo } = usage.value}
        {@const spare = unusedBytes + (heldForUndo?.bytes ?? 0)}
        <span class="clip" title={home}><Copyable value={home} /></span>
        <span class="nowrap" title="Captures are not counted">
          {formatSize(bytes)}{spare > 0 ? `, of which about ${formatSize(spare)} can be freed` : ''}
        </span>
      {/if}
    </div>
    <button class="button" disabled={isBusy} onclick={check}>Check</button>
    <button class="button" onclick={() => runCommand(MENU_COMMANDS.backUp)}>Back up…</button>
    <button class="button" disabled={isBusy} onclick={askOrCompact}>Compact</button>
  </div>
</footer>

{#if asked}
  <Confirm
    title="Compact the store?"
    action="Compact for good"
    onConfirm={() => run(() => compact(asked!.lastChange))}
    onClose={() => (asked = undefined)}
  >
    {describeUndoLoss(asked)}
  </Confirm>
{/if}

<style>
  footer {
    flex: none;
    gap: 6px;
    padding: 6px 16px;
    border-top: 1px solid var(--border);
  }
</style>
