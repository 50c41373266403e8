<!-- The one click by which the user says that a silent device speaks RPC. -->
<script lang="ts">
  import { call } from '../shell/channels.svelte.ts';
  import { attempt } from '../shell/notices.svelte.ts';

  const { deviceId, isPrimary = false }: { deviceId: number; isPrimary?: boolean } = $props();
</script>

<button
  type="button"
  class="button"
  class:primary={isPrimary}
  title="Send it binary RPC requests, now and whenever this board is connected"
  onclick={() => attempt(() => call('devices.act', { id: deviceId, action: 'use-rpc' }))}
>
  Use RPC
</button>
