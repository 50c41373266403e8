<script lang="ts">
  import Pin from '@lucide/svelte/icons/pin';
  import { untrack } from 'svelte';
  import { hex } from '../../../../app/base/address.ts';
  import { MAX_PINNED, type RegisterDetail } from '../../../../app/chips/view/model.ts';
  import { formatBits } from '../../../../app/chips/registers/decode.ts';
  import { isWritable } from '../../../../app/chips/registers/rules.ts';
  import type { WritePlan } from '../../../../app/chips/session/write-plan.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Confirm from '../../../widgets/Confirm.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import { formatTime } from '../../../widgets/format.ts';
  import BitDiagram from './BitDiagram.svelte';
  import { chip } from './chip.svelte.ts';
  import { RegisterEdit } from './edit.svelte.ts';
  import Fields from './Fields.svelte';
  import Hazard from './Hazard.svelte';
  import { place } from './place.svelte.ts';
  import WriteDialog from './WriteDialog.svelte';

  const { detail, isShown }: { detail: RegisterDetail; isShown: boolean } = $props();
  const { path, register, hazard } = untrack(() => detail);
  const edit = new RegisterEdit(path, register);
  const id = $derived(chip.connection?.id);
  const reading = $derived(chip.values.get(path));
  const changed = $derived(reading?.changed ?? 0n);
  const canPin = $derived(
    place.isPinned(path) || (!hazard && place.choices.pins.length < MAX_PINNED),
  );
  const editKey = $derived(JSON.stringify(edit.request));
  /** The edit that was last sent, until it is known to be written. */
  let sent = $state.raw<{ key: string; hasFailed: boolean }>();
  const isWriting = $derived(sent?.hasFailed === false);
  const canWrite = $derived(edit.mask !== 0n && !edit.error && !isWriting);
  const hasValue = $derived(
    edit.base.known !== 0n || edit.mask === (1n << BigInt(register.size)) - 1n,
  );
  let typed = $state<string>();
  let plan = $state.raw<WritePlan>();
  let isConfirming = $state(false);
  let now = $state(Date.now());

  $effect(() => {
    const timer = setInterval(() => (now = Date.now()), 1000);
    return () => clearInterval(timer);
  });

  const origin = $derived.by(() => {
    if (isWriting) return 'Being written…';
    if (edit.refusedText() !== undefined) return 'This is not a value, so it is not used';
    if (sent?.key === editKey) return 'The write failed. Read it to see what it holds.';
    if (edit.mask !== 0n) return id ? 'Edited, and not written' : 'As you set it';
    if (chip.dumpName) return reading ? `From ${chip.dumpName}` : `Not in ${chip.dumpName}`;
    if (!id)
      return hasValue
        ? 'The reset value. Type another to decode it.'
        : 'Type a value to decode it.';
    if (!reading?.time) return hazard === 'write-only' ? 'It cannot be read' : 'Not read yet';
    const seconds = Math.max(0, Math.round((now - reading.time) / 1000));
    if (seconds >= 3600) return `Read ${formatTime(new Date(reading.time).toISOString())}`;
    return `Read ${seconds < 120 ? `${seconds} s` : `${Math.floor(seconds / 60)} min`} ago`;
  });

  const readNow = (): Promise<boolean> =>
    attempt(async () => {
      const asked = id!;
      const read = await call('registers.read', { id: asked, path, onPurpose: !!hazard });
      if (chip.connection?.id === asked) chip.take(read);
    });
  const read = (): unknown => (hazard ? (isConfirming = true) : readNow());
  const review = (): Promise<boolean> =>
    attempt(async () => {
      const key = editKey;
      const planned = await call('registers.plan', { id: id!, path, edit: edit.request });
      if (key === editKey && canWrite) plan = planned;
    });

  /** What the user has edited since sending stays. */
  function onSent(): void {
    if (sent?.key === JSON.stringify(edit.request)) edit.clear();
    sent = undefined;
  }

  offerCommands('registers', () =>
    [
      hazard !== 'write-only' && { title: `Read ${path}`, keys: 'R', run: read },
      canPin && { title: `Pin or unpin ${path}`, keys: 'P', run: () => place.togglePin(path) },
      canWrite && { title: `Write ${path}…`, keys: 'W', run: review },
    ].flatMap((command) => (id && isShown && command) || []),
  );
</script>

<div class="page">
  <div>
    <div class="row">
      <h2 class="title clip">{path}</h2>
      <Copyable value={hex(register.address, 2)} />
      <span class="muted nowrap">
        {register.size} bits · {register.access}
        {#if register.page !== undefined}· page {register.page}{/if}
        {#if register.resetValue}· reset {formatBits(register.resetValue, register.size)}{/if}
      </span>
      <Hazard {hazard} />
    </div>
    <p class="muted">{register.description}</p>
  </div>
  <div class="row">
    <input
      class="mono"
      aria-label="Value"
      placeholder="–"
      style:width="{Math.max(14, register.size / 4 + 6)}ch"
      aria-invalid={edit.refusedText() !== undefined}
      value={typed ?? edit.refusedText() ?? (hasValue ? formatBits(edit.value, register.size) : '')}
      readonly={!!id && !isWritable(register)}
      oninput={({ currentTarget: { value } }) => {
        typed = value;
        if (/^(0[xbo]?)?$/i.test(value.trim()) && value.trim() !== '0') edit.clear();
        else edit.type(value);
      }}
      onblur={() => (typed = undefined)}
    />
    <span class="muted clip grow">{origin}</span>
    {#if edit.mask !== 0n || edit.error}
      <button class="button" onclick={() => edit.clear()}>Discard</button>
    {/if}
    {#if id}
      {#if hazard !== 'write-only'}
        <button class="button" onclick={read}>{hazard ? 'Read once…' : 'Read'}</button>
      {/if}
      <button
        class="button"
        title={hazard
          ? 'It is not safe to poll'
          : `Poll and plot it, with up to ${MAX_PINNED - 1} others`}
        aria-pressed={place.isPinned(path)}
        disabled={!canPin}
        onclick={() => place.togglePin(path)}
      >
        <Pin />Pin
      </button>
      {#if isWritable(register)}
        <button class="button primary" disabled={!canWrite} onclick={review}>Write…</button>
      {/if}
    {/if}
  </div>
  <BitDiagram {edit} {changed} />
  <Alert message={edit.error} />
  {#if register.fields.length > 0}<Fields {edit} {changed} />{/if}
</div>

{#if plan && id}
  <WriteDialog
    {id}
    {plan}
    onSending={() => (sent = { key: editKey, hasFailed: false })}
    {onSent}
    onFailed={() => (sent &&= { ...sent, hasFailed: true })}
    onClose={() => (plan = undefined)}
  />
{:else if isConfirming}
  <Confirm
    title="Read {path} once?"
    action="Read once"
    onConfirm={readNow}
    onClose={() => (isConfirming = false)}
  >
    Reading it changes the chip: it may clear flags or take data that the firmware is waiting for.
  </Confirm>
{/if}

<style>
  .page {
    gap: 12px;
    padding-top: 12px;
    /* As wide as sixteen bits, so that the buttons stay above them. */
    padding-right: max(16px, 100% - 1360px);
  }
  [aria-invalid='true'] {
    border-color: var(--danger);
  }
</style>
