<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { isInline, valueText } from '../../../../../app/crash/project-data/show-nodes.ts';
  import type { DataNode } from '../../../../../app/crash/project-data/types.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import Copyable from '../../../../widgets/Copyable.svelte';
  import { shorten } from '../../../../widgets/format.ts';
  import DataNodes from './DataNodes.svelte';

  const STEP = 100;
  const OPEN_DEPTH = 3;
  const OPEN_CHILDREN = 20;

  const { nodes, depth }: { nodes: DataNode[]; depth: number } = $props();
  let limit = $state(STEP);
  const opened = $state<Record<number, boolean>>({});
</script>

<ul>
  {#each nodes.slice(0, limit) as node, index (index)}
    {@const children = isInline(node) ? [] : (node.children ?? [])}
    {@const isOpen = opened[index] ?? (depth < OPEN_DEPTH && children.length <= OPEN_CHILDREN)}
    {@const text = valueText(node)}
    <li>
      <div class="node">
        <span class="name row" style:padding-left="{Math.min(depth, 12) * 16}px">
          {#if children.length > 0}
            <button class="row" aria-expanded={isOpen} onclick={() => (opened[index] = !isOpen)}>
              {#if isOpen}<ChevronDown />{:else}<ChevronRight />{/if}<span
                class="clip"
                title={node.name}
              >
                {node.name}
              </span>
            </button>
          {:else}<span class="leaf clip" title={node.name}>{node.name}</span>{/if}
          {#if node.kind === 'raw'}<Badge tone="warning">raw</Badge>{/if}
        </span>
        <span>
          {#if node.value !== null && text !== ''}
            <Copyable value={String(node.value)} shown={shorten(text)} />
          {:else}<span class={isInline(node) ? 'mono' : 'muted'}>{text}</span>{/if}
          {#if node.note}<span class="muted small wrap">{shorten(node.note)}</span>{/if}
        </span>
        <span class="type clip muted small" title={node.type}>
          {node.type}{node.number === null || node.name === String(node.number)
            ? ''
            : ` = ${node.number}`}
        </span>
      </div>
      {#if isOpen && children.length > 0}<DataNodes nodes={children} depth={depth + 1} />{/if}
    </li>
  {/each}
</ul>
{#if nodes.length > limit}
  <button class="link" onclick={() => (limit += 5 * STEP)}>
    Show more ({nodes.length - limit})
  </button>
{/if}

<style>
  .node {
    display: grid;
    grid-template-columns: min(25%, 260px) minmax(0, 1fr) min(25%, 260px);
    gap: 12px;
    align-items: start;
    padding: 2px 0;
  }
  .node:hover {
    background: var(--surface-hover);
  }
  button.row {
    gap: 2px;
  }
  .leaf {
    padding-left: 17px;
  }
  .type {
    text-align: right;
  }
</style>
