<script lang="ts">
  import type { SourceFolder } from '../../../../app/firmware/library.ts';
  import { changeLibrary } from '../../../shell/library.ts';
  import SourceFolderForm from '../../../widgets/SourceFolderForm.svelte';
  import RemoveButton from './RemoveButton.svelte';
  import { withUndo } from './undoable.ts';

  const { folders }: { folders: SourceFolder[] } = $props();

  const nameOf = ({ folder, prefix }: SourceFolder): string =>
    prefix ? `${folder} for ${prefix}` : folder;

  const remove = ({ folder, prefix }: SourceFolder, position: number): Promise<boolean> =>
    withUndo(
      changeLibrary('library.removeSourceFolder', { folder, prefix }),
      `Removed the source folder ${nameOf({ folder, prefix })}.`,
      () => changeLibrary('library.addSourceFolder', { folder, prefix, position }),
    );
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
        {#each folders as one, index (`${one.folder}\n${one.prefix}`)}
          {@const { folder, prefix } = one}
          <tr>
            <td class="mono wrap">{folder}</td>
            <td class="muted">
              {#if prefix}stands for <code>{prefix}</code>{:else}any path{/if}
            </td>
            <RemoveButton what={nameOf(one)} onclick={() => remove(one, index)} />
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
  <SourceFolderForm askPrefix />
</section>
