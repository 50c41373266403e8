<script lang="ts">
  import Terminal from '@lucide/svelte/icons/terminal';
  import FileArchive from '@lucide/svelte/icons/file-archive';
  import FileText from '@lucide/svelte/icons/file-text';
  import type { Component } from 'svelte';
  import type { ResultOf } from '../../../../../app/contract/index.ts';
  import type { Download, ExportSelection } from '../../../../../app/crash/sharing/selection.ts';
  import { describeBundle } from '../../../../../app/crash/sharing/describe-bundle.ts';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { notify } from '../../../../shell/notices.svelte.ts';
  import { saveDownload } from '../../../../shell/save-file.ts';
  import Alert from '../../../../widgets/Alert.svelte';
  import Dialog from '../../../../widgets/Dialog.svelte';
  import { Work } from '../../../../widgets/work.svelte.ts';

  interface Props {
    groupId: number;
    /** Without one, only the group can be shared. */
    crashId: number | undefined;
    onClose: () => void;
  }

  interface Made {
    download: Download;
    holds?: string;
    lacks?: string[];
  }

  const PROGRESS_MS = 250;
  const PARTS = {
    withNotes: 'Notes',
    withSource: 'Source lines (page)',
    withVariables: 'Variables (page)',
    withFirmware: 'Firmware (bundle)',
  } as const;
  const { groupId, crashId, onClose }: Props = $props();
  const ticket = crypto.randomUUID();
  let of = $derived<ExportSelection['of']>(crashId === undefined ? 'groups' : 'crashes');
  const parts = $state({
    withNotes: true,
    withSource: true,
    withVariables: true,
    withFirmware: true,
  });
  const selection = $derived({ of, ids: [of === 'crashes' ? crashId! : groupId], ...parts });
  const saving = new Work();
  const { isBusy } = $derived(saving);
  let progress = $state<ResultOf<'sharing.progress'>>(null);

  let isClosed = false;

  const makePage = async (): Promise<Made> => ({
    download: await call('sharing.html', { selection }),
  });

  const makeCore = async (): Promise<Made> => ({
    download: await call('memory.coreFile', { crashId: crashId! }),
  });

  async function makeBundle(): Promise<Made> {
    const { download, contents } = await call('sharing.bundle', { selection, ticket });
    return { download, ...describeBundle(contents) };
  }

  async function save(make: () => Promise<Made>): Promise<void> {
    const timer = setInterval(() => {
      call('sharing.progress', { ticket }).then(
        (now) => (progress = now),
        () => {},
      );
    }, PROGRESS_MS);
    await saving.run(async () => {
      const { download, holds, lacks = [] } = await make();
      if (isClosed) return;
      await saveDownload(download);
      notify(
        lacks.length > 0 ? 'warning' : 'success',
        `Exported ${download.name}${holds ? `: ${holds}` : ''}.`,
        lacks,
      );
      onClose();
    });
    clearInterval(timer);
    progress = null;
  }

  function close(): void {
    isClosed = true;
    if (isBusy) call('sharing.cancel', { ticket }).catch(() => {});
    onClose();
  }
</script>

{#snippet choice(Icon: Component, title: string, about: string, make: () => Promise<Made>)}
  <button class="choice row" disabled={isBusy} onclick={() => save(make)}>
    <Icon /><span class="column"><strong>{title}</strong><span class="muted">{about}</span></span>
  </button>
{/snippet}

<Dialog title="Share" onClose={close}>
  <div class="row options" role="radiogroup" aria-label="What to share">
    <label class="row">
      <input
        type="radio"
        name="share"
        value="crashes"
        disabled={crashId === undefined}
        bind:group={of}
      />This crash
    </label>
    <label class="row">
      <input type="radio" name="share" value="groups" bind:group={of} />The whole group
    </label>
  </div>
  <div class="row options small" role="group" aria-label="What to include">
    {#each Object.keys(PARTS) as (keyof typeof PARTS)[] as part (part)}
      <label class="row nowrap">
        <input type="checkbox" bind:checked={parts[part]} />{PARTS[part]}
      </label>
    {/each}
  </div>
  {@render choice(
    FileText,
    'Web page',
    'One HTML file that anyone can read, with no network.',
    makePage,
  )}
  {@render choice(
    FileArchive,
    'Bundle',
    'A zip file for another Snout, with the firmware and notes.',
    makeBundle,
  )}
  {#if of === 'crashes'}
    {@render choice(
      Terminal,
      'Core file for GDB',
      'Every thread, for gdb-multiarch with the firmware.',
      makeCore,
    )}
  {/if}
  <Alert message={saving.error} />
  <div class="row">
    {#if isBusy}
      <span class="muted">{progress?.title ?? 'Exporting'}</span>
      <progress aria-label="Exporting" value={progress?.done ?? 0} max={progress?.total ?? 1}
      ></progress>
    {/if}
    <span class="grow"></span>
    <button class="button" onclick={close}>Cancel</button>
  </div>
</Dialog>

<style>
  .options {
    flex-wrap: wrap;
    gap: 4px 14px;
  }
  .choice {
    gap: 12px;
    padding: 8px 12px;
    border: 1px solid var(--border-strong);
    border-radius: var(--radius);
  }
  .choice:hover:enabled {
    background: var(--surface-hover);
  }
</style>
