<script lang="ts">
  import type { DeviceInfo } from '../../app/bench/devices/model.ts';
  import { link } from '../shell/channels.svelte.ts';
  import Badge from './Badge.svelte';

  const TONES = {
    connected: 'success',
    connecting: 'warning',
    reconnecting: 'warning',
    released: 'neutral',
    closed: 'neutral',
  } as const;
  const { device }: { device: DeviceInfo } = $props();
</script>

{#if link.isLost}<Badge>unknown</Badge>{:else}<Badge
    tone={TONES[device.status]}
    title={device.failure?.message}
  >
    {device.status}
  </Badge>{/if}
