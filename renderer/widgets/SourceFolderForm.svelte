<script lang="ts">
  import { call } from '../shell/channels.svelte.ts';
  import { attempt } from '../shell/notices.svelte.ts';
  import BrowseButton from './BrowseButton.svelte';

  const { askPrefix = false }: { askPrefix?: boolean } = $props();
  let folder = $state('');
  let prefix = $state('');

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const request = { folder: folder.trim(), prefix: prefix.trim() };
    const isAdded = await attempt(() => call('library.addSourceFolder', request));
    if (isAdded && folder.trim() === request.folder) folder = prefix = '';
  }
</script>

<form class="row" {onsubmit}>
  <input
    required
    size="32"
    aria-label="Source folder"
    placeholder="The path of your checkout"
    bind:value={folder}
  />
  <BrowseButton what="folder" onChoose={(path) => (folder = path)} />
  {#if askPrefix}
    <input
      size="32"
      aria-label="Its path in the ELF"
      placeholder="Its path in the ELF (optional)"
      bind:value={prefix}
    />
  {/if}
  <button class="button">Add folder</button>
</form>
