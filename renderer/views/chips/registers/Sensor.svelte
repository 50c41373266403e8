<!-- The connected chip's sensor, or the samples from before. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import { Query } from '../../../shell/query.svelte.ts';
  import { chip } from './chip.svelte.ts';
  import LiveSensor from './LiveSensor.svelte';
  import Recordings from './Recordings.svelte';

  interface Props {
    id: number | undefined;
    isShown: boolean;
    withoutBus: Snippet;
  }

  const { id, isShown, withoutBus }: Props = $props();
  const recordings = new Query('maps.recordings', () => chip.map && { map: chip.map }).orNotify();
  const list = $derived(recordings.value ?? []);
  let wantsEarlier = $state(false);
  const showsEarlier = $derived(list.length > 0 && (wantsEarlier || !id));
</script>

{#snippet toggle()}
  {#if id && list.length > 0}
    <button class="button" onclick={() => (wantsEarlier = !wantsEarlier)}>
      {wantsEarlier ? 'Live samples' : 'Earlier samples'}
    </button>
  {/if}
{/snippet}

{#if id}
  <div class="column grow" hidden={showsEarlier}>
    <LiveSensor {id} isShown={isShown && !showsEarlier} {toggle} />
  </div>
{/if}
{#if isShown && showsEarlier}
  <Recordings {list}>{@render toggle()}</Recordings>
{:else if isShown && !id}
  {@render withoutBus()}
{/if}
