<!-- A message that the terminal shows too, so that its commands stand between backticks. -->
<script lang="ts">
  const { text }: { text: string } = $props();
</script>

<!-- prettier-ignore -->
{#each text.split(/`([^`\n]+)`/) as part, index (index)}{#if index % 2 === 1}<code>{part}</code>{:else}{part}{/if}{/each}
