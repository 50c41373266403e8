<!-- The exact bytes of a write before they are sent, and then what came of them. -->
<script lang="ts">
  import { onDestroy, untrack } from 'svelte';
  import { formatBits } from '../../../../app/chips/registers/decode.ts';
  import type {
    StepPurpose,
    WritePlan,
    WriteResult,
  } from '../../../../app/chips/session/write-plan.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt, notify } from '../../../shell/notices.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';
  import { chip } from './chip.svelte.ts';

  const PURPOSES: Record<StepPurpose, string> = {
    'select-page': 'Select the page',
    check: 'Check that it is unchanged',
    write: 'Write',
    'read-back': 'Read it back',
  };

  interface Props {
    id: number;
    plan: WritePlan;
    onSending?: () => void;
    /** One of these two is called even if the dialog was closed before the reply. */
    onSent: () => unknown;
    onFailed?: () => void;
    onClose: () => void;
  }

  const props: Props = $props();
  // A write outlives its dialog, whose props are gone once it is closed.
  const { id, plan, onSending, onSent, onFailed, onClose } = untrack(() => ({ ...props }));
  let isOpen = true;
  onDestroy(() => (isOpen = false));
  let result = $state.raw<WriteResult>();
  const sending = new Work();
  let isSent = $state(false);
  const bytes = (Math.max(plan.value.length, plan.before?.length ?? 0) - 1) >> 1;
  const padded = (value: string): string => formatBits(value, 8 * bytes);

  const isAsPlanned = ({ readBackError, mismatches }: WriteResult): boolean =>
    !readBackError && mismatches.length === 0;

  async function send(): Promise<void> {
    isSent = true;
    onSending?.();
    let outcome: WriteResult | undefined;
    await sending.run(
      async () => (outcome = await call('registers.commit', { id, planId: plan.id })),
    );
    result = outcome;
    if (chip.connection?.id === id) takeValue(outcome);
    if (outcome) onSent();
    else onFailed?.();
    if (isOpen) return;
    if (!outcome) notify('danger', `The write to ${plan.register} failed. ${sending.error}`);
    else
      notify(
        isAsPlanned(outcome) ? 'success' : 'warning',
        `Wrote ${padded(plan.value)} to ${plan.register}. ${afterwards(outcome)}`,
      );
  }

  /** After a failure, nobody knows what the register holds. */
  function takeValue(outcome: WriteResult | undefined): void {
    // The plan's own read is what the read-back is compared with.
    if (plan.before) chip.take({ register: plan.register, value: plan.before, time: null });
    if (outcome?.readBack) chip.take(outcome.readBack);
    else chip.values.delete(plan.register);
  }

  function afterwards({ readBack, readBackError, mismatches }: WriteResult): string {
    if (readBackError) return `The read-back failed. ${readBackError}`;
    if (!readBack) return 'It is not safe to read back.';
    const lost = mismatches.length > 0 ? ` The chip did not keep ${mismatches.join(', ')}.` : '';
    return `It reads back as ${padded(readBack.value)}.${lost}`;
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
    <Callout tone={isAsPlanned(result) ? 'success' : 'warning'}>
      <span role="status">Written. {afterwards(result)}</span>
    </Callout>
  {:else if !chip.connection?.allowWrites}
    <Callout tone="accent">
      This connection is read-only.
      {#snippet actions()}
        <button class="button" onclick={() => attempt(() => chip.allow({ writes: true }))}>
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
      <button class="button primary" disabled={!chip.connection?.allowWrites} onclick={send}>
        Send
      </button>
    {/if}
  </div>
</Dialog>
