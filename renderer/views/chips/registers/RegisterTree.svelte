<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import Pin from '@lucide/svelte/icons/pin';
  import { hex } from '../../../../app/base/address.ts';
  import { shortText } from '../../../../app/base/schemas.ts';
  import { formatBits } from '../../../../app/chips/registers/decode.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { formatCount } from '../../../widgets/format.ts';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import { chip } from './chip.svelte.ts';
  import Hazard from './Hazard.svelte';
  import { place } from './place.svelte.ts';

  const { onPick }: { onPick: () => void } = $props();
  let input: HTMLInputElement;
  const tree = $derived(place.tree!);
  const { rows } = $derived(place);
  const selected = $derived(
    rows.findIndex(
      ({ kind, path }) => kind === place.selected?.kind && path === place.selected.path,
    ),
  );

  function onSelect(index: number, event: Event): void {
    const row = rows[index]!;
    place.pick(row);
    onPick();
    if (row.kind === 'peripheral' && event.type === 'click') place.setOpen(row.path, !row.isOpen);
  }

  function onkeydown({ key }: KeyboardEvent): void {
    const parent = rows.slice(0, selected + 1).findLast(({ kind }) => kind === 'peripheral');
    if (!parent || (key !== 'ArrowLeft' && key !== 'ArrowRight')) return;
    if (key === 'ArrowLeft') place.pick(parent);
    place.setOpen(parent.path, key === 'ArrowRight');
  }

  offerCommands('registers', () => [
    { title: 'Search the registers', keys: '/', run: () => input.select() },
  ]);
</script>

<input
  type="search"
  aria-label="Search the registers"
  placeholder="Name or address"
  bind:this={input}
  maxlength={shortText.maxLength}
  bind:value={() => place.choices.search, (text) => place.search(text)}
/>
<div class="column grow" class:late={tree.isLate} role="presentation" {onkeydown}>
  <ListBox label="Registers" items={rows} rowHeight={26} {selected} {onSelect}>
    {#snippet row(item)}
      <div class="row" title="{item.path} at {hex(item.address, 2)}">
        {#if item.kind === 'peripheral'}
          {#if item.isOpen}<ChevronDown />{:else}<ChevronRight />{/if}
          <strong class="grow clip">{item.path}</strong>
          <span class="muted small">{item.count}</span>
        {:else}
          {@const known = chip.values.get(item.path)}
          {#if item.path === item.name}<span class="mono muted">{hex(item.address, 2)}</span>{/if}
          <span class="grow clip" class:nested={item.path !== item.name}>
            {item.name}{#if item.field}<span class="muted">.{item.field}</span>{/if}
          </span>
          {#if chip.connection && place.isPinned(item.path)}<Pin aria-label="Pinned" />{/if}
          <Hazard hazard={item.hazard} />
          {#if known}<span class="mono" class:changed={known.changed !== 0n}>
              {formatBits(known.value, item.size)}
            </span>{/if}
        {/if}
      </div>
    {/snippet}
    {#snippet footer()}
      {#if tree.error}
        <p role="alert"><Sentence text={tree.error} /></p>
      {:else if tree.value?.omitted}
        <p class="muted">{formatCount(tree.value.omitted)} more. Search to narrow them down.</p>
      {:else if tree.value && rows.length === 0}
        <p class="muted">No register matches.</p>
      {/if}
    {/snippet}
  </ListBox>
</div>

<style>
  input {
    flex: none;
    margin: 0 12px 8px 16px;
  }
  strong {
    font-weight: 600;
  }
  .nested {
    padding-left: 23px;
  }
  .changed {
    color: var(--warning);
    font-weight: 700;
  }
  p {
    padding: 8px 16px;
  }
</style>
