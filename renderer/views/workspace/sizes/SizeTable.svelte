<!-- The children of a node with their exact sizes, and what is known of the selected one. -->
<script lang="ts">
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { baseName, plural } from '../../../../app/base/text.ts';
  import { percent } from '../../../../app/workspace/sizes/size-text.ts';
  import type { SizeNode } from '../../../../app/workspace/sizes/size-tree.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import { formatCount } from '../../../widgets/format.ts';
  import ListBox from '../../../widgets/ListBox.svelte';
  import { colourOf, CONTENT_SHADES, formatChange } from './look.ts';

  interface Props {
    node: SizeNode;
    isComparison: boolean;
    selected: number;
    onSelect: (index: number) => void;
    onPick: (path: string[], node: SizeNode) => void;
  }

  const { node, isComparison, selected, onSelect, onPick }: Props = $props();
  const chosen = $derived(node.children[selected]);

  function choose(index: number, event: Event): void {
    const child = node.children[index]!;
    if (event instanceof MouseEvent) onPick([child.id], child);
    else onSelect(index);
  }
</script>

<div class="head line muted small" aria-hidden="true">
  <span class="grow">Name</span><span class="number">Bytes</span>
  <span class="number">{isComparison ? 'Change' : 'Share'}</span><span class="more"></span>
</div>
<ListBox label="Sizes" items={node.children} rowHeight={26} {selected} onSelect={choose}>
  {#snippet row(child: SizeNode)}
    {@const change = child.size - child.before}
    <div class="line" title={child.name}>
      <span class="swatch" style:background={colourOf(child, isComparison)}></span>
      <span class="clip">{child.name}</span>
      {#if child.kind === 'symbol' && child.file && node.kind !== 'file'}<span
          class="file clip muted small"
        >
          {baseName(child.file)}
        </span>{/if}
      {#if isComparison && child.before === 0}<Badge>new</Badge>
      {:else if child.size === 0}<Badge>gone</Badge>{/if}
      <span class="grow"></span>
      <span class="number">{formatCount(child.size)}</span>
      <span class="number" class:muted={!isComparison}>
        {isComparison ? formatChange(change, formatCount) : percent(child.size, node.size)}
      </span>
      <span class="more muted">
        {#if child.childCount > 0}<ChevronRight />{/if}
      </span>
    </div>
  {/snippet}
</ListBox>
{#if chosen}
  <!-- It scrolls, so it must take the focus. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <section class="details small" aria-label="Selection" tabindex="0">
    <p class="mono wrap">{chosen.name}</p>
    <p class="muted">
      {[
        isComparison
          ? `${formatCount(chosen.before)} → ${plural(chosen.size, 'byte')}`
          : plural(chosen.size, 'byte'),
        chosen.content && CONTENT_SHADES[chosen.content].label,
        chosen.section,
      ]
        .filter(Boolean)
        .join(' · ')}
      {#if chosen.address}· <Copyable value={chosen.address} />{/if}
    </p>
    {#if chosen.file}<p class="muted wrap">{chosen.file}</p>{/if}
    {#if chosen.aliases.length > 0}<p class="muted">Also called {chosen.aliases.join(', ')}</p>{/if}
  </section>
{/if}

<style>
  .line {
    display: flex;
    gap: 6px;
    align-items: center;
  }
  .head {
    flex: none;
    padding: 6px 12px 4px 16px;
    border-bottom: 1px solid var(--border);
  }
  .number {
    flex: none;
    min-width: 62px;
  }
  .file {
    flex-shrink: 100;
  }
  .more {
    display: flex;
    flex: none;
    width: 15px;
  }
  .swatch {
    flex: none;
    width: 8px;
    height: 8px;
    border-radius: 2px;
  }
  .details {
    flex: none;
    max-height: 35%;
    padding: 8px 16px;
    overflow: auto;
    border-top: 1px solid var(--border);
    background: var(--surface-side);
  }
</style>
