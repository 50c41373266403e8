<script lang="ts">
  import { openDropped } from './open-files.svelte.ts';

  let isOver = $state(false);
  const hasFiles = (event: DragEvent): boolean =>
    event.dataTransfer?.types.includes('Files') ?? false;

  function ondragover(event: DragEvent): void {
    if (!hasFiles(event)) return;
    event.preventDefault();
    isOver = true;
  }

  function ondrop(event: DragEvent): void {
    isOver = false;
    if (!hasFiles(event)) return;
    event.preventDefault();
    void openDropped(event.dataTransfer!);
  }
</script>

<svelte:window
  {ondragover}
  {ondrop}
  onpointermove={() => (isOver = false)}
  ondragleave={(event) => (isOver &&= event.relatedTarget !== null)}
/>

{#if isOver}
  <div><h2>Drop files or folders. Snout tells by their content what they are.</h2></div>
{/if}

<style>
  div {
    position: fixed;
    inset: 8px;
    z-index: 20;
    display: grid;
    place-items: center;
    border: 2px dashed var(--accent);
    border-radius: 10px;
    background: color-mix(in srgb, var(--accent-soft) 90%, transparent);
    color: var(--accent);
    pointer-events: none;
  }
</style>
