<script lang="ts">
  import type { FlashFinding } from '../../../../app/crash/flash/describe.ts';
  import { CHECKSUM_NAMES } from '../../../../app/crash/flash/model.ts';
  import type { TypedSettings } from '../../../../app/crash/flash/settings.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import DialogButtons from '../../../widgets/DialogButtons.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';

  interface Props {
    settings: TypedSettings;
    findings: FlashFinding[];
    onApply: (settings: TypedSettings) => Promise<void>;
    onClose: () => void;
  }

  const FIELDS: {
    id: Exclude<keyof TypedSettings, 'blob'>;
    what: string;
    hint: string;
    choices?: readonly string[];
  }[] = [
    {
      id: 'magic',
      what: 'Magic',
      hint: 'Several may be given, each with a checksum: 0x5ab2f0b5:crc32',
    },
    { id: 'checksum', what: 'Checksum', hint: '', choices: CHECKSUM_NAMES },
    { id: 'sectorSize', what: 'Sector size', hint: 'Give it as 4096, 0x1000 or 4K.' },
    { id: 'erased', what: 'Erased value', hint: '', choices: ['0xff', '0x00'] },
    { id: 'offset', what: 'Store offset', hint: 'From the start of the file.' },
    {
      id: 'size',
      what: 'Store size',
      hint: 'With an offset or a size, that range is read as one store.',
    },
    { id: 'blobChecksum', what: 'Blob checksum', hint: '', choices: CHECKSUM_NAMES },
  ];
  const { settings, findings, onApply, onClose }: Props = $props();
  const applying = new Work();

  async function apply(next: TypedSettings): Promise<void> {
    if (await applying.run(() => onApply(next))) onClose();
  }

  function onsubmit(event: SubmitEvent & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const { magic, ...typed } = Object.fromEntries(new FormData(event.currentTarget)) as Record<
      string,
      string
    >;
    void apply({ ...typed, magic: [magic!], blob: settings.blob });
  }
</script>

<Dialog title="The image's layout" {onClose}>
  <form class="column" {onsubmit}>
    <p class="muted">What you leave empty is worked out from the image.</p>
    <div class="fields">
      {#each FIELDS as { id, what, hint, choices } (id)}
        {@const found = findings.filter((one) => one.what === what && one.certainty !== 'given')}
        {@const guess = found.map(({ value }) => value).join(', ')}
        {@const value = String(settings[id] ?? '')}
        <label for="layout-{id}">{what}</label>
        {#if choices}
          <select id="layout-{id}" name={id} {value}>
            <option value="">Work it out{guess ? ` (${guess})` : ''}</option>
            {#each choices as choice (choice)}<option>{choice}</option>{/each}
          </select>
        {:else}
          <input
            id="layout-{id}"
            class="mono"
            name={id}
            maxlength="1000"
            placeholder={guess}
            {value}
          />
        {/if}
        {#if found[0] ?? hint}<span class="muted small">{found[0]?.why ?? ''} {hint}</span>{/if}
      {/each}
    </div>
    <Alert message={applying.error} />
    <DialogButtons action="Scan again" isBusy={applying.isBusy} {onClose}>
      <button type="button" class="button" onclick={() => apply({})}>Work out everything</button>
    </DialogButtons>
  </form>
</Dialog>

<style>
  .fields {
    display: grid;
    grid-template-columns: auto 1fr;
    gap: 3px 12px;
    align-items: baseline;
  }
  .fields span {
    grid-column: 2;
    margin-bottom: 3px;
  }
</style>
