<script lang="ts">
  import MemoryStick from '@lucide/svelte/icons/memory-stick';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { chooseFile } from '../../../shell/open-files.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import type { OpenImage } from './open-image.ts';
  import ImagePane from './ImagePane.svelte';

  /** A new object each time, so that opening the same path again reads it again. */
  const opened = new Kept<OpenImage | null>('flash', null);
  const open = (path: string): void =>
    void (opened.value = { path, settings: {}, store: 0, tab: 'keys' });
  const choose = (): void => chooseFile(open);
  const openSample = (): Promise<boolean> =>
    attempt(async () => open(await call('flash.sample', {})));

  navigation.receive('flash', ({ path }) => open(path));
  offerCommands('flash', () => [
    { title: 'Open a flash image…', run: choose },
    { title: 'Open the sample flash image', run: openSample },
  ]);
</script>

{#if opened.value}
  {#key opened.value}<ImagePane bind:opened={opened.value} onOpen={choose} />{/key}
{:else}
  <Empty icon={MemoryStick} title="Drop a flash dump here">
    A raw image of a partition or a whole chip. Snout finds its key-value stores, with older values,
    its blobs, and any crash that the device saved.
    {#snippet actions()}
      <button class="button primary" onclick={openSample}>Try the sample image</button>
      <button class="button" onclick={choose}>Open an image…</button>
    {/snippet}
  </Empty>
{/if}
