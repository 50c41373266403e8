<script lang="ts">
  const { groupId, crashId }: { groupId: number; crashId: number | undefined } = $props();
</script>

<span hidden>{JSON.stringify([groupId, crashId])}</span>
