<!-- The treemap and the table of one node, with the way back up. -->
<script lang="ts">
  import SearchX from '@lucide/svelte/icons/search-x';
  import Equal from '@lucide/svelte/icons/equal';
  import type { Snippet } from 'svelte';
  import type { SizeNode, TreeView } from '../../../../app/workspace/sizes/size-tree.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Split from '../../../widgets/Split.svelte';
  import { amountOf, CHANGE_SHADES, CONTENT_SHADES } from './look.ts';
  import SizeTable from './SizeTable.svelte';
  import Treemap from './Treemap.svelte';

  interface Props {
    view: TreeView;
    isComparison: boolean;
    isSearching: boolean;
    onMove: (path: string[]) => void;
    controls: Snippet;
  }

  const { view, isComparison, isSearching, onMove, controls }: Props = $props();
  const { node, trail } = $derived(view);
  const here = $derived(trail.slice(1).map(({ id }) => id));
  let selectedId = $state<string>();
  const selected = $derived(
    Math.max(
      0,
      node.children.findIndex(({ id }) => id === selectedId),
    ),
  );

  const onSelect = (index: number): void => void (selectedId = node.children[index]?.id);

  /** Opens a tile, or for a symbol the one that holds it. */
  function onPick(path: string[], picked: SizeNode): void {
    selectedId = picked.id;
    onMove([...here, ...(picked.childCount > 0 ? path : path.slice(0, -1))]);
  }

  function goUp(depth = here.length - 1): void {
    if (depth < 0) return;
    selectedId = here[depth];
    onMove(here.slice(0, depth));
  }

  function onkeydown(event: KeyboardEvent): void {
    if (!(event.target instanceof Element) || event.target.role !== 'listbox') return;
    const child = node.children[selected];
    if (event.key === 'Enter' && child) onPick([child.id], child);
    else if (event.key === 'Backspace' || event.key === 'Escape') goUp();
    else return;
    event.preventDefault();
  }

  offerCommands('sizes', () =>
    here.length === 0
      ? []
      : [
          { title: 'Go up in the treemap', run: () => goUp() },
          { title: 'Show all regions', run: () => goUp(0) },
        ],
  );
</script>

<div class="toolbar">
  <nav class="trail row grow" aria-label="Place in the treemap">
    {#each trail as { name }, depth (depth)}
      {#if depth < trail.length - 1}
        <button class="link clip" title={name} onclick={() => goUp(depth)}>{name}</button>
        <span class="muted" aria-hidden="true">›</span>
      {:else}
        <strong class="clip" aria-current="location">{name}</strong>
      {/if}
    {/each}
    <span class="muted nowrap" role="status">
      {amountOf(node, isComparison)}{isSearching ? ' found' : ''}
    </span>
  </nav>
  {@render controls()}
</div>
{#if node.children.length === 0}
  {#if isSearching}
    <Empty
      icon={SearchX}
      title={isComparison ? 'Nothing that matches has changed' : 'Nothing matches'}
    >
      Every word must be in the name of a symbol, its file or its section.
    </Empty>
  {:else if isComparison}
    <Empty icon={Equal} title="Nothing changed in size">
      Every symbol is as large in one build as in the other.
    </Empty>
  {:else}
    <Empty title="Nothing is loaded">No section of this file takes room on the target.</Empty>
  {/if}
{:else}
  <!-- The keys come from the two lists inside. -->
  <!-- svelte-ignore a11y_no_static_element_interactions -->
  <div class="column grow" {onkeydown}>
    <Split name="the treemap" initial={68}>
      {#snippet first()}
        <Treemap {node} {isComparison} {selected} {onSelect} {onPick} />
        <div class="legend row muted small nowrap">
          {#each Object.values(isComparison ? CHANGE_SHADES : CONTENT_SHADES) as { label, colour } (label)}
            <span><span class="swatch" style:--colour={colour}></span> {label}</span>
          {/each}
          <span class="grow"></span>
          <span><kbd>Enter</kbd> opens, <kbd>Backspace</kbd> goes up</span>
        </div>
      {/snippet}
      {#snippet second()}<SizeTable
          {node}
          {isComparison}
          {selected}
          {onSelect}
          {onPick}
        />{/snippet}
    </Split>
  </div>
{/if}

<style>
  .trail {
    gap: 6px;
  }
  .legend {
    flex: none;
    flex-wrap: wrap;
    gap: 2px 12px;
    padding: 7px 8px 7px 16px;
  }
  .swatch {
    display: inline-block;
    width: 10px;
    height: 10px;
    border: 1px solid var(--colour);
    border-radius: 2px;
    background: color-mix(in srgb, var(--colour) 30%, var(--surface));
    vertical-align: -1px;
  }
</style>
