<!-- Offers the open project's files of one kind. It is absent where there are none. -->
<script lang="ts">
  import type { FoundKind } from '../../app/workspace/project/types.ts';
  import { project } from '../shell/project.svelte.ts';
  import { Query } from '../shell/query.svelte.ts';

  const { kind, onPick }: { kind: FoundKind; onPick: (path: string) => unknown } = $props();
  const found = new Query(
    'project.found',
    () => (void project.changes, project.root ? { kind } : null),
  );

  function onchange({ currentTarget: select }: { currentTarget: HTMLSelectElement }): void {
    if (select.value) onPick(select.value);
    select.value = '';
  }
</script>

{#if found.value?.length}
  <select aria-label="A {kind.replace('-', ' ')} file of the project" {onchange}>
    <option value="">From the project…</option>
    {#each found.value as { path, name } (path)}<option value={path}>{name}</option>{/each}
  </select>
{/if}

<style>
  :global(.row) > select {
    flex: none;
    width: 150px;
  }
</style>
