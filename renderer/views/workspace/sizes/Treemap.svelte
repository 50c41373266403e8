<!-- The children of a node as tiles whose areas are their bytes, with what is in them as far as it fits. -->
<script lang="ts">
  import type { SizeNode } from '../../../../app/workspace/sizes/size-tree.ts';
  import { moveInList } from '../../../widgets/list-keys.ts';
  import { amountOf, colourOf } from './look.ts';
  import { HEADER_HEIGHT, layOut, neighbour, type Tile } from './treemap-layout.ts';

  interface Props {
    node: SizeNode;
    isComparison: boolean;
    selected: number;
    onSelect: (index: number) => void;
    /** A click on a tile at any depth. */
    onPick: (path: string[], node: SizeNode) => void;
  }

  const LEAST_LABEL_WIDTH = 40;
  /** A number that is cut would mislead, so it is shown only where it surely fits. */
  const DIGIT_WIDTH = 7;
  const { node, isComparison, selected, onSelect, onPick }: Props = $props();
  const id = $props.id();
  let width = $state(0);
  let height = $state(0);
  const tiles = $derived(layOut(node, width, height));

  function onkeydown(event: KeyboardEvent): void {
    const isArrow = event.key.startsWith('Arrow');
    if (isArrow) event.preventDefault();
    const index = isArrow
      ? neighbour(tiles, selected, event.key)
      : moveInList(event, selected, tiles.length);
    if (index !== undefined) onSelect(index);
  }
</script>

{#snippet draw(tile: Tile, index?: number)}
  {@const amount = amountOf(tile.node, isComparison)}
  {@const isStacked = tile.inner.length === 0 && tile.height >= 2 * HEADER_HEIGHT}
  {@const isTop = index !== undefined}
  <div
    class="tile"
    class:group={tile.inner.length > 0}
    id={isTop ? `${id}-${index}` : undefined}
    role={isTop ? 'option' : 'none'}
    aria-selected={isTop ? index === selected : undefined}
    aria-hidden={isTop ? undefined : true}
    title="{tile.node.name}&#10;{amount}"
    style:left="{tile.x}px"
    style:top="{tile.y}px"
    style:width="{tile.width}px"
    style:height="{tile.height}px"
    style:--colour={colourOf(tile.node, isComparison)}
    onclick={(event) => {
      event.stopPropagation();
      onPick(tile.path, tile.node);
    }}
  >
    {#if tile.width >= LEAST_LABEL_WIDTH && tile.height >= HEADER_HEIGHT - 2}
      <div class="label" class:stacked={isStacked}>
        <span class="clip">{tile.node.name}</span>
        {#if tile.width >= amount.length * DIGIT_WIDTH + (isStacked ? 8 : 70)}
          <span class="amount">{amount}</span>
        {/if}
      </div>
    {/if}
    {#each tile.inner as inner (inner.node.id)}{@render draw(inner)}{/each}
  </div>
{/snippet}

<div
  class="map grow"
  role="listbox"
  tabindex="0"
  aria-label="Treemap"
  aria-activedescendant={selected >= 0 ? `${id}-${selected}` : undefined}
  bind:clientWidth={width}
  bind:clientHeight={height}
  {onkeydown}
>
  {#each tiles as tile, index (tile.node.id)}{@render draw(tile, index)}{/each}
</div>

<style>
  .map {
    position: relative;
    margin: 8px 8px 0 16px;
    font-size: var(--size-small);
  }
  .map:focus-visible {
    outline-width: 1px;
    outline-offset: 3px;
  }
  .tile {
    position: absolute;
    overflow: hidden;
    border-radius: 2px;
    background: color-mix(in srgb, var(--colour) 30%, var(--surface));
    cursor: pointer;
  }
  .tile:not(.group):hover {
    background: color-mix(in srgb, var(--colour) 42%, var(--surface));
  }
  .group {
    border-radius: 3px;
    background: var(--surface-side);
    box-shadow: inset 0 0 0 1px var(--border-strong);
  }
  .group:has(> .label:hover) {
    background: var(--accent-soft);
  }
  .tile[aria-selected='true']::after {
    position: absolute;
    inset: 0;
    border: 2px solid var(--accent);
    border-radius: 3px;
    content: '';
    pointer-events: none;
  }
  .label {
    display: flex;
    gap: 0 6px;
    padding: 1px 5px;
    white-space: nowrap;
  }
  .stacked {
    flex-direction: column;
  }
  .group > .label > .clip {
    font-weight: 600;
  }
  .amount {
    flex: none;
    font-variant-numeric: tabular-nums;
  }
</style>
