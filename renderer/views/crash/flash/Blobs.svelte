<script lang="ts">
  import Bug from '@lucide/svelte/icons/bug';
  import { hex } from '../../../../app/base/address.ts';
  import { BLOB_STATES } from '../../../../app/crash/flash/describe.ts';
  import { blobFile } from '../../../../app/crash/flash/files.ts';
  import type { BlobState, FlashBlob, FoundSnapshot } from '../../../../app/crash/flash/model.ts';
  import type { TypedSettings } from '../../../../app/crash/flash/settings.ts';
  import Badge, { type Tone } from '../../../widgets/Badge.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import { formatSize } from '../../../widgets/format.ts';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import { CERTAINTY_TONES, type Focus } from './focus.ts';

  interface Props {
    blobs: FlashBlob[];
    snapshots: FoundSnapshot[];
    settings: TypedSettings;
    chosen: number;
    onFocus: (focus: Focus | undefined) => void;
    onTriage: (snapshot: number) => void;
    onApply: (settings: TypedSettings) => Promise<void>;
  }

  const TONES: Record<BlobState, Tone> = {
    ok: 'success',
    'checksum-mismatch': 'danger',
    deleted: 'neutral',
    unverified: 'warning',
    missing: 'warning',
  };
  let {
    blobs,
    snapshots,
    settings,
    chosen = $bindable(),
    onFocus,
    onTriage,
    onApply,
  }: Props = $props();
  let isPlacing = $state(false);
  const blob = $derived(blobs[chosen] ?? blobs[0]);
  const snapshot = $derived(
    snapshots.findIndex(
      ({ holder, offset }) => holder === 'blob' && offset === blob?.offset?.value,
    ),
  );

  $effect(() => {
    const file = blob && blobFile(blob);
    onFocus(file ? { ...file, label: blob.name, fileName: file.name } : undefined);
  });

  async function place(name: string, offset: string): Promise<void> {
    const others =
      settings.blob?.filter((one) => one.slice(0, one.lastIndexOf('=')) !== name) ?? [];
    await onApply({ ...settings, blob: offset.trim() ? [...others, `${name}=${offset}`] : others });
  }
</script>

{#if blob}
  <ListBox
    label="Blobs"
    items={blobs}
    rowHeight={26}
    selected={blobs.indexOf(blob)}
    onSelect={(at) => (chosen = at)}
  >
    {#snippet row({ name, fileName, size, state })}
      <div class="row">
        <span class="name clip">{name}</span>
        <span class="grow clip muted">{fileName ?? ''}</span>
        <Badge tone={TONES[state]}>{state.replace('-', ' ')}</Badge>
        <span class="size muted number nowrap">{formatSize(size)}</span>
      </div>
    {/snippet}
  </ListBox>
  <div class="about column">
    <p>{BLOB_STATES[blob.state]}</p>
    {#if blob.offset}
      <p>
        At <span class="mono">{hex(blob.offset.value)}</span>
        <Badge tone={CERTAINTY_TONES[blob.offset.certainty]}>{blob.offset.certainty}</Badge>
        <span class="muted">{blob.offset.why}</span>
      </p>
    {/if}
    <p class="muted">
      Metadata version {blob.metadataVersion};
      {blob.checksum === 'none'
        ? 'no checksum'
        : `${blob.checksum ?? 'checksum'} ${hex(blob.storedChecksum, 4)}`}.
    </p>
    <div class="row">
      {#if snapshot >= 0}<button class="button primary" onclick={() => onTriage(snapshot)}>
          <Bug />Open in triage
        </button>{/if}
      <button class="button" onclick={() => (isPlacing = true)}>Set its offset…</button>
    </div>
  </div>
  {#if isPlacing}
    <Prompt
      title="Where {blob.name} begins"
      label="Its offset in the image, such as 0x3800. Leave it empty to have Snout search."
      action="Set"
      initial={blob.offset ? hex(blob.offset.value) : ''}
      onSubmit={(offset) => place(blob.name, offset)}
      onClose={() => (isPlacing = false)}
    />
  {/if}
{:else}
  <Empty title="No blobs">No key holds the metadata of a pw_blob_store.</Empty>
{/if}

<style>
  .name {
    flex: 0 0 28%;
  }
  .size {
    min-width: 8ch;
  }
  .about {
    flex: none;
    gap: 6px;
    padding: 10px 16px;
    border-top: 1px solid var(--border);
  }
</style>
