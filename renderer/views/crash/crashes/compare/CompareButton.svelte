<script lang="ts">
  import Columns2 from '@lucide/svelte/icons/columns-2';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import Dialog from '../../../../widgets/Dialog.svelte';
  import Comparison from './Comparison.svelte';
  import CrashPicker from './CrashPicker.svelte';

  const { groupId, crashId }: { groupId: number; crashId: number } = $props();
  /** The crash that was open at the start stays, though the view behind may move on. */
  let pair = $state<{ left: number; right: number | null } | null>(null);
  const begin = (): unknown => (pair = { left: crashId, right: null });
  const close = (): unknown => (pair = null);

  offerCommands('crashes', () => [{ title: 'Compare with another crash…', keys: 'C', run: begin }]);
</script>

<button class="button" aria-label="Compare…" title="Compare with another crash (C)" onclick={begin}>
  <Columns2 /><span class="wordy">Compare…</span>
</button>

{#if pair}
  {@const { left, right } = pair}

  <Dialog
    title={right === null ? 'Compare with which crash?' : 'Two crashes side by side'}
    size={right === null ? 'wide' : 'full'}
    onClose={close}
  >
    {#if right === null}
      <CrashPicker
        {groupId}
        exceptId={left}
        onPick={(id) => (pair = { left, right: id })}
        onClose={close}
      />
    {:else}
      {#key `${left}/${right}`}
        <Comparison
          ids={[left, right]}
          onSwap={() => (pair = { left: right, right: left })}
          onPickAnother={() => (pair = { left, right: null })}
          onClose={close}
        />
      {/key}
    {/if}
  </Dialog>
{/if}
