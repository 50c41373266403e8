<script lang="ts">
  import Share2 from '@lucide/svelte/icons/share-2';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import { saveDownload } from '../../../../shell/save-file.ts';
  import ShareDialog from './ShareDialog.svelte';

  const { groupId, crashId }: { groupId: number; crashId: number | undefined } = $props();
  let isOpen = $state(false);

  offerCommands('crashes', () => [
    {
      title: 'Share as a web page, a bundle or a core file…',
      keys: 'S',
      run: () => (isOpen = true),
    },
    ...(crashId === undefined
      ? []
      : [
          {
            title: 'Save a core file for GDB',
            run: async () => saveDownload(await call('memory.coreFile', { crashId })),
          },
        ]),
  ]);
</script>

<button
  class="button"
  aria-label="Share…"
  title="Share (S)"
  aria-haspopup="dialog"
  onclick={() => (isOpen = true)}
>
  <Share2 /><span class="wordy">Share…</span>
</button>
{#if isOpen}<ShareDialog {groupId} {crashId} onClose={() => (isOpen = false)} />{/if}
