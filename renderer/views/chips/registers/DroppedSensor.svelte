<!-- Opens a dropped sensor file on the chip, as soon as one is connected. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import { baseName } from '../../../../app/base/text.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import { chip } from './chip.svelte.ts';

  const { file, onDone }: { file: string; onDone: () => void } = $props();
  const bound = new Query('maps.ofSensor', () => (chip.connection ? null : { file }));
  const source = $derived(bound.value);

  $effect(() => {
    if (source) untrack(() => void attempt(() => chip.choose(source)));
  });
  $effect(() => {
    const id = chip.connection?.id;
    if (id === undefined) return;
    untrack(() => {
      void attempt(() => call('registers.openSensor', { id, file }));
      onDone();
    });
  });
</script>

<div class="callouts">
  <Callout tone={bound.error ? 'warning' : 'accent'}>
    {#if bound.error}
      <span class="wrap">{bound.error}</span>
    {:else}
      {baseName(file)} opens once {source === null
        ? 'you choose its map and connect'
        : 'you connect'} to the chip.
    {/if}
    {#snippet actions()}<button class="button" onclick={onDone}>Close it</button>{/snippet}
  </Callout>
</div>
