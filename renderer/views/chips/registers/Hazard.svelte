<script lang="ts">
  import type { Hazard } from '../../../../app/chips/registers/register-index.ts';
  import Badge from '../../../widgets/Badge.svelte';

  const { hazard }: { hazard: Hazard | null } = $props();
</script>

{#if hazard === 'side-effect'}
  <Badge tone="warning" title="Reading it changes the chip, so it is never polled or dumped">
    side effect
  </Badge>
{:else if hazard}
  <Badge title="It is never read">write-only</Badge>
{/if}
