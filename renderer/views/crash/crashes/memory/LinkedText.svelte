<!-- A sentence whose addresses are links. -->
<script lang="ts">
  import Copyable from '../../../../widgets/Copyable.svelte';

  const { text }: { text: string } = $props();
</script>

<span>
  {#each text.split(/\b(0x[\da-f]{8})\b/) as part, index (index)}
    {#if index % 2 === 1}<Copyable value={part} />{:else}{part}{/if}
  {/each}
</span>

<style>
  span :global(.mono) {
    font-size: 0.94em;
  }
</style>
