<script lang="ts">
  import type { CorePlace } from '../../../../app/contract/channel.ts';

  const { place }: { place: CorePlace } = $props();
</script>

<span hidden>{JSON.stringify([place])}</span>
