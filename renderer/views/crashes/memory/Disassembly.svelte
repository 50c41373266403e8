<script lang="ts">
  import type { FramePlace } from '../../../../app/contract/channel.ts';

  const { place }: { place: FramePlace } = $props();
</script>

<span hidden>{JSON.stringify([place])}</span>
