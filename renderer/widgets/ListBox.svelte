<!-- A list with one selected row. Rows are of one height, and only those in sight are drawn. -->
<script lang="ts" generics="Item">
  import type { Snippet } from 'svelte';
  import { moveInList } from './list-keys.ts';

  interface Props {
    label: string;
    items: Item[];
    rowHeight: number;
    selected: number;
    onSelect: (index: number, event: MouseEvent | KeyboardEvent) => void;
    row: Snippet<[Item, number]>;
    /** Scrolls with the rows, below them. */
    footer?: Snippet;
  }

  const SPARE_ROWS = 8;
  const { label, items, rowHeight, selected, onSelect, row, footer }: Props = $props();
  const id = $props.id();
  let viewport: HTMLElement;
  let scrollTop = $state(0);
  let height = $state(0);
  const first = $derived(Math.max(0, Math.floor(scrollTop / rowHeight) - SPARE_ROWS));
  const visible = $derived(
    items.slice(first, first + Math.ceil(height / rowHeight) + 2 * SPARE_ROWS),
  );

  $effect(() => {
    if (selected < 0) return;
    const top = selected * rowHeight;
    viewport.scrollTop = Math.min(
      top,
      Math.max(viewport.scrollTop, top + rowHeight - viewport.clientHeight),
    );
  });

  function onkeydown(event: KeyboardEvent): void {
    const index = moveInList(event, selected, items.length, Math.floor(height / rowHeight));
    if (index !== undefined) onSelect(index, event);
  }
</script>

<div
  class="viewport grow"
  bind:this={viewport}
  bind:clientHeight={height}
  onscroll={(event) => (scrollTop = event.currentTarget.scrollTop)}
>
  <div
    role="listbox"
    tabindex="0"
    aria-label={label}
    aria-activedescendant={selected >= first && selected < first + visible.length
      ? `${id}-${selected}`
      : undefined}
    hidden={items.length === 0}
    style:height="{items.length * rowHeight}px"
    style:padding-top="{first * rowHeight}px"
    {onkeydown}
  >
    {#each visible as item, offset (first + offset)}
      {@const index = first + offset}
      <!-- The list takes the focus and the keys for its rows. -->
      <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
      <div
        id="{id}-{index}"
        role="option"
        aria-selected={index === selected}
        style:height="{rowHeight}px"
        onclick={(event) => onSelect(index, event)}
      >
        {@render row(item, index)}
      </div>
    {/each}
  </div>
  {@render footer?.()}
</div>

<style>
  .viewport {
    overflow: hidden auto;
  }
  /* The selected row shows the focus; while none is in sight, the whole list does. */
  .viewport:has(> :focus-visible:not([aria-activedescendant])) {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
  [role='listbox']:focus-visible {
    outline: none;
  }
  [role='option'] {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: center;
    padding: 0 12px 0 16px;
    cursor: pointer;
  }
  [role='option']:hover {
    background: var(--surface-hover);
  }
  [role='option'][aria-selected='true'] {
    background: var(--accent-soft);
    box-shadow: inset 3px 0 var(--accent);
  }
  :focus-visible > [aria-selected='true'] {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
</style>
