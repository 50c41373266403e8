<!-- Fills a path box from the system's dialog. It is absent where the host has none. -->
<script lang="ts">
  import type { Choice } from '../../app/contract/session.ts';
  import { call } from '../shell/channels.svelte.ts';
  import { host } from '../shell/host.svelte.ts';
  import { attempt } from '../shell/notices.svelte.ts';

  interface Props {
    what: Choice;
    suggestion?: string;
    onChoose: (path: string) => void;
  }

  const { what, suggestion = '', onChoose }: Props = $props();

  async function browse(): Promise<void> {
    const path = await call('session.choose', { what, suggestion });
    if (path !== null) onChoose(path);
  }
</script>

{#if host.hasDialogs}
  <button type="button" class="button" onclick={() => attempt(browse)}>Browse…</button>
{/if}
