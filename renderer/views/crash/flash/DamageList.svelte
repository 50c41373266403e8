<script lang="ts">
  import { hex } from '../../../../app/base/address.ts';
  import type { FlashDamage } from '../../../../app/crash/flash/describe.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import type { Focus } from './focus.ts';

  const { damage, onFocus }: { damage: FlashDamage[]; onFocus: (focus: Focus) => void } = $props();
  let chosen = $state(0);

  $effect(() => {
    const one = damage[chosen];
    if (one)
      onFocus({
        offset: one.offset,
        size: one.size,
        label: `Damaged${one.key ? `: ${one.key}` : ''}`,
      });
  });
</script>

{#if damage.length > 0}
  <ListBox
    label="Damage"
    items={damage}
    rowHeight={42}
    selected={chosen}
    onSelect={(at) => (chosen = at)}
  >
    {#snippet row({ offset, key, why })}
      <div class="row">
        <span class="mono">{hex(offset)}</span><span class="clip">{key ?? ''}</span>
      </div>
      <span class="clip muted small">{why}</span>
    {/snippet}
  </ListBox>
{:else}
  <Empty title="No damage was found">Every byte of this store is an intact entry or erased.</Empty>
{/if}
