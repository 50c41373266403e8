<!-- Chooses how a firmware's kernel saves the registers of a thread. -->
<script lang="ts">
  import type { CpuFamily } from '../../app/firmware/processors/processor.ts';
  import { contextLayoutsOf } from '../../app/firmware/processors/list.ts';
  import { changeLibrary } from '../shell/library.ts';

  interface Props {
    firmwareId: number;
    family: CpuFamily | null;
    chosen: string | null;
    /** The title of the layout that was recognised. */
    recognised?: string;
  }

  const { firmwareId, family, chosen, recognised }: Props = $props();
</script>

<select
  aria-label="Layout of saved registers"
  value={chosen ?? ''}
  onchange={({ currentTarget }) =>
    changeLibrary('library.setContextLayout', {
      id: firmwareId,
      layout: currentTarget.value || null,
    })}
>
  <option value="">{recognised ? `Recognised: ${recognised}` : 'Recognise them'}</option>
  {#each contextLayoutsOf(family) as { id, title } (id)}
    <option value={id}>{title}</option>
  {/each}
</select>
