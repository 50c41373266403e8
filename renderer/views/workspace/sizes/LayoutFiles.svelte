<!-- The linker map and scripts that the user has chosen for a build. -->
<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { baseName } from '../../../../app/base/text.ts';

  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { host } from '../../../shell/host.svelte.ts';
  import { chooseFile } from '../../../shell/open-files.svelte.ts';
  import Prompt from '../../../widgets/Prompt.svelte';
  import type { FirmwareOption, Choices } from './choices.svelte.ts';

  const { choices, choice }: { choices: Choices; choice: FirmwareOption } = $props();

  let isAskingPath = $state(false);

  // Only Electron knows where a chosen file is. A browser sends a copy.
  const pick = (): void =>
    chooseFile((path) => choices.addLayoutFile(choice, path, !host.hasDialogs));

  offerCommands('sizes', () => [
    { title: 'Add a linker map or script…', run: pick },
    { title: 'Add a linker map or script by its path…', run: () => (isAskingPath = true) },
  ]);
</script>

{#each choices.layoutFilesOf(choice) as path (path)}
  <span class="file row" title={path}>
    {baseName(path)}
    <button
      aria-label="Stop using {baseName(path)}"
      onclick={() => choices.removeLayoutFile(choice, path)}
    >
      <X />
    </button>
  </span>
{/each}
<button class="link" onclick={pick}>Add a linker map or script…</button>
<button class="link" onclick={() => (isAskingPath = true)}>By its path…</button>

{#if isAskingPath}
  <Prompt
    title="Add a linker map or script"
    label="A file on the machine that runs Snout"
    action="Add"
    browse="file"
    onSubmit={(path) => choices.addLayoutFile(choice, path, false)}
    onClose={() => (isAskingPath = false)}
  />
{/if}

<style>
  .file {
    gap: 2px;
    padding: 0 2px 0 7px;
    border-radius: 9px;
    background: var(--surface-chrome);
  }
  .file button {
    display: flex;
  }
</style>
