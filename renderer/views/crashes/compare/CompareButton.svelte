<script lang="ts">
  const { groupId, crashId }: { groupId: number; crashId: number } = $props();
</script>

<span hidden>{JSON.stringify([groupId, crashId])}</span>
