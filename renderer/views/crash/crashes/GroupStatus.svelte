<script lang="ts">
  import type { GroupRow } from '../../../../app/crash/groups/model.ts';
  import Badge from '../../../widgets/Badge.svelte';

  const { group }: { group: GroupRow } = $props();
</script>

{#if group.status === 'resolved'}
  <Badge tone="success">resolved</Badge>
{:else if group.status === 'returned'}
  <Badge tone="danger" title="Resolved, but seen since in another build">returned</Badge>
{/if}
{#if group.withoutFirmware > 0}<Badge tone="warning">needs ELF</Badge>{/if}
