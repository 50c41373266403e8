<script lang="ts">
  import type { SourceFolder } from '../../../app/contract/library.ts';
  import { changeLibrary } from '../../shell/library.ts';
  import SourceFolderForm from '../../widgets/SourceFolderForm.svelte';
  import RemoveButton from './RemoveButton.svelte';

  const { folders }: { folders: SourceFolder[] } = $props();
</script>

<section>
  <h2>Source folders</h2>
  <p class="muted">
    Source is read from these folders and no others. Without a path in the ELF, Snout matches the
    ends of paths.
  </p>
  {#if folders.length > 0}
    <table>
      <tbody>
        {#each folders as { folder, prefix }, index (index)}
          <tr>
            <td class="mono wrap">{folder}</td>
            <td class="muted">
              {#if prefix}stands for <code>{prefix}</code>{:else}any path{/if}
            </td>
            <RemoveButton
              what={folder}
              onclick={() => changeLibrary('library.removeSourceFolder', { folder })}
            />
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
  <SourceFolderForm askPrefix />
</section>
