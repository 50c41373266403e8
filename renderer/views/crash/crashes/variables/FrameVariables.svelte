<script lang="ts">
  import type { FramePlace } from '../../../../../app/crash/places.ts';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Sentence from '../../../../widgets/Sentence.svelte';
  import VariableTree from './VariableTree.svelte';

  const { place }: { place: FramePlace } = $props();
  const frame = new Query('variables.frame', () => place);
  const roots = $derived(frame.value?.variables.map((variable, id) => ({ id, variable })));
  const remark = $derived(
    frame.error ??
      (roots
        ? (frame.value?.note ??
          (roots.length === 0 ? 'This frame has no arguments or locals.' : null))
        : 'Reading…'),
  );
</script>

{#if remark}<p class="muted small" role={frame.error ? 'alert' : undefined}>
    <Sentence text={remark} />
  </p>{/if}
{#if roots?.length}
  <!-- What is open stays open while the values are the same. -->
  {#key JSON.stringify(roots)}
    <VariableTree
      label="Variables"
      {roots}
      load={(path, offset) => call('variables.frameParts', { ...place, path, offset })}
    />
  {/key}
{:else}
  <div class="grow"></div>
{/if}

<style>
  p {
    flex: none;
    padding: 4px 12px 4px 16px;
  }
</style>
