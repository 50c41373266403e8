<!-- What a row has no room for: the type, where the value is, its bits, and any note. -->
<script lang="ts">
  import type { Variable } from '../../../../../app/crash/variables/variable.ts';
  import Copyable from '../../../../widgets/Copyable.svelte';

  const { variable }: { variable: Variable } = $props();
  const { type, address, registers, fromElf, hex, note, value } = $derived(variable);
</script>

<!-- The keyboard needs the focus here to scroll. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex -->
<div class="facts muted small" role="group" aria-label="Selected variable" tabindex="0">
  <p>
    {#if type}<code>{type}</code>{/if}
    {#if address}<span>at <Copyable value={address} /></span>{/if}
    {#if registers.length > 0}<span>in {registers.join(', ')}</span>{/if}
    {#if fromElf}<span>from the ELF</span>{/if}
    {#if hex}<span>bits <code>{hex}</code></span>{/if}
  </p>
  {#if note}<p>{note}</p>{/if}
  {#if value && value.length > 40 && value.includes('"') && !value.includes('{')}<p
      class="mono wrap"
    >
      {value}
    </p>{/if}
</div>

<style>
  .facts {
    flex: none;
    max-height: 40%;
    padding: 4px 12px 4px 16px;
    border-top: 1px solid var(--border);
    overflow: auto;
    overflow-wrap: anywhere;
  }
  p {
    display: flex;
    flex-wrap: wrap;
    gap: 0 14px;
    align-items: baseline;
  }
</style>
