<script lang="ts">
  import { baseName } from '../../../../app/base/text.ts';
  import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt, notify } from '../../../shell/notices.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Confirm from '../../../widgets/Confirm.svelte';
  import { formatSize } from '../../../widgets/format.ts';
  import Prompt from '../../../widgets/Prompt.svelte';
  import { absenceOf } from './absence.ts';

  const { device }: { device: DeviceInfo } = $props();
  const { id, transfer } = $derived(device);
  const isBusy = $derived(transfer !== null || device.status !== 'connected');
  const absence = $derived(absenceOf(device));
  // Derived on their own, so that the device is not asked again with each step of a transfer.
  const epoch = $derived(device.epoch);
  const heldCount = $derived(device.heldCrashes.length);
  const listing = new Answer(
    () => (absence ? null : { id, epoch, heldCount }),
    ({ id }) => call('devices.files', { id }),
    { keepAcross: ['heldCount'] },
  );
  const files = $derived(listing.value);
  const list = (): void => listing.refresh();
  let asking = $state<{ what: 'pull' | 'push' | 'delete'; remote: string }>();

  const pull = (remote: string, local: string): unknown =>
    attempt(async () =>
      notify('success', `Wrote ${await call('devices.pull', { id, remote, local })}.`),
    );
  const push = (remote: string, local: string): unknown =>
    attempt(() =>
      call('devices.push', { id, remote, local }).then(() => notify('success', `Sent ${local}.`)),
    ).then(list);
  const remove = (remote: string): unknown =>
    attempt(() => call('devices.deleteFile', { id, remote })).then(list);
  /** A device's name for a file must not choose its folder here. */
  const suggestName = (remote: string): string =>
    `~/${baseName(remote).replace(/^\.+|[^\w.-]/g, '_') || 'file'}`;
</script>

<div class="page">
  <Alert tone="warning" message={listing.error} />
  {#if transfer}
    <div class="row">
      <code>{transfer.path}</code>
      <progress
        class="grow"
        aria-label="Transfer"
        value={transfer.done}
        max={transfer.total ?? 2 * transfer.done + 1}
      ></progress>
      <span class="muted nowrap">
        {formatSize(transfer.done)}{transfer.total === null
          ? ''
          : ` of ${formatSize(transfer.total)}`}
      </span>
      <button
        class="button"
        onclick={() => attempt(() => call('devices.act', { id, action: 'cancel-transfer' }))}
      >
        Cancel
      </button>
    </div>
  {/if}
  <table>
    <thead>
      <tr>
        <th class="fill">Path</th><th class="number">Size</th><th class="number">Id</th><td
          class="number"
        >
          <button class="button" disabled={absence !== undefined} onclick={list}>Refresh</button>
        </td>
      </tr>
    </thead>
    <tbody>
      {#each files ?? [] as { path: remote, size, id: resource, readable, writable }, index (index)}
        <tr>
          <td class="mono wrap">{remote}</td>
          <td class="number nowrap">{size === null ? '–' : formatSize(size)}</td>
          <td class="number muted">{resource}</td>
          <td class="number nowrap">
            <button
              class="button"
              disabled={isBusy || readable === false}
              onclick={() => (asking = { what: 'pull', remote })}
            >
              Save…
            </button>
            <button
              class="button"
              disabled={isBusy || writable === false}
              onclick={() => (asking = { what: 'push', remote })}
            >
              Replace…
            </button>
            <button
              class="button"
              disabled={isBusy}
              onclick={() => (asking = { what: 'delete', remote })}
            >
              Delete…
            </button>
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
  {#if files?.length === 0}<p class="muted">
      The device lists no files.
    </p>{:else if !files && !listing.error}<p class="muted">
      {absence ?? 'Asking the device…'}
    </p>{/if}
</div>

{#if asking}
  {@const { what, remote } = asking}
  {@const onClose = () => (asking = undefined)}
  {#if what === 'pull'}
    <Prompt
      title="Save {remote}"
      browse="new-file"
      label="A new file on the machine that runs Snout"
      action="Save"
      initial={suggestName(remote)}
      onSubmit={(local) => void pull(remote, local)}
      {onClose}
    />
  {:else if what === 'push'}
    <Prompt
      title="Replace {remote}"
      browse="file"
      label="The file to send, on the machine that runs Snout"
      action="Send"
      onSubmit={(local) => void push(remote, local)}
      {onClose}
    />
  {:else}
    <Confirm title="Delete {remote}?" action="Delete" onConfirm={() => remove(remote)} {onClose}>
      It is deleted from the device. A crash is stored first.
    </Confirm>
  {/if}
{/if}

<style>
  .page {
    gap: 10px;
    padding-top: 8px;
  }
</style>
