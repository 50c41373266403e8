<script lang="ts">
  import type { FramePlace } from '../../../../../app/crash/places.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Listing from './Listing.svelte';

  const { place }: { place: FramePlace } = $props();
  const code = new Query('memory.frameCode', () => place);
</script>

<Listing listing={code.value} error={code.error} />
