<!-- The exact bytes of a write before they are sent, and then what came of them. -->
<script lang="ts">
  import { formatBits } from '../../../app/registers/decode.ts';
  import type { Purpose, WritePlan, WriteResult } from '../../../app/registers/write-plan.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import Alert from '../../widgets/Alert.svelte';
  import Callout from '../../widgets/Callout.svelte';
  import Dialog from '../../widgets/Dialog.svelte';
  import { Work } from '../../widgets/work.svelte.ts';
  import { chip } from './chip.svelte.ts';

  const PURPOSES: Record<Purpose, string> = {
    'select-page': 'Select the page',
    check: 'Check that it is unchanged',
    write: 'Write',
    'read-back': 'Read it back',
  };
  const { plan, onSent, onClose }: { plan: WritePlan; onSent: () => void; onClose: () => void } =
    $props();
  let result = $state.raw<WriteResult>();
  const sending = new Work();
  let isSent = $state(false);
  const bytes = $derived((Math.max(plan.value.length, plan.before?.length ?? 0) - 1) >> 1);
  const padded = (value: string): string => formatBits(value, 8 * bytes);

  async function send(): Promise<void> {
    isSent = true;

    result = await call('registers.commit', { id: chip.connection!.id, planId: plan.id });
    // The plan's own read is what the read-back is compared with.
    if (plan.before) chip.take({ register: plan.register, value: plan.before, time: null });
    if (result.readBack) chip.take(result.readBack);
    else chip.values.delete(plan.register);
    onSent();
  }
</script>

<Dialog title="Write {plan.register}" {onClose}>
  <p>
    {#if plan.before}<code>{padded(plan.before)}</code> →{/if}
    <code><strong>{padded(plan.value)}</strong></code>
    <span class="muted">to {chip.connection?.name}</span>
  </p>
  <table aria-label="Transactions">
    <tbody>
      {#each plan.steps as { purpose, text }, index (index)}
        <tr class:muted={purpose !== 'write'}>
          <td class="nowrap">{PURPOSES[purpose]}</td><td class="mono wrap">{text}</td>
        </tr>
      {/each}
    </tbody>
  </table>
  {#if BigInt(plan.neutral) !== 0n}
    <p class="muted">
      The flags in <code>{plan.neutral}</code> get the value that leaves them alone.
    </p>
  {/if}
  {#each plan.warnings as warning (warning)}<Callout tone="warning">{warning}</Callout>{/each}
  {#if sending.error}
    <Alert message={sending.error} />
  {:else if result}
    {@const { readBack, readBackError, mismatches } = result}
    <Callout tone={readBackError || mismatches.length > 0 ? 'warning' : 'success'}>
      <span role="status">
        Written.
        {#if readBack}It reads back as <code>{padded(readBack.value)}</code>.
        {:else if readBackError}The read-back failed. {readBackError}
        {:else}It is not safe to read back.{/if}
        {#if mismatches.length > 0}The chip did not keep {mismatches.join(', ')}.{/if}
      </span>
    </Callout>
  {:else if !chip.connection?.allowWrites}
    <Callout tone="accent">
      This connection is read-only.
      {#snippet actions()}
        <button
          class="button"
          onclick={() => attempt(() => chip.allow(true, chip.connection!.allowPageSelects))}
        >
          Allow writes
        </button>
      {/snippet}
    </Callout>
  {/if}
  <div class="row">
    <span class="grow"></span>
    {#if isSent}
      {#if sending.isBusy}<progress aria-label="Writing"></progress>{/if}
      <button class="button" onclick={onClose} {@attach (button) => button.focus()}>Close</button>
    {:else}
      <!-- A stray Enter must neither allow writes nor send one. -->
      <!-- svelte-ignore a11y_autofocus -->
      <button class="button" autofocus onclick={onClose}>Cancel</button>
      <button
        class="button primary"
        disabled={!chip.connection?.allowWrites}
        onclick={() => sending.run(send)}
      >
        Send
      </button>
    {/if}
  </div>
</Dialog>
