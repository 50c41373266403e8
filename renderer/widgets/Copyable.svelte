<!-- An address, id or other value that a click copies. Within a crash, an address is a link to its memory. -->
<script lang="ts">
  import Copy from '@lucide/svelte/icons/copy';
  import { copy } from '../shell/notices.svelte.ts';
  import { useAddressLinks } from './address-links.ts';

  interface Props {
    value: string;
    shown?: string;
    /** False for a number that only looks like an address. */
    linked?: boolean;
  }

  const { value, shown = value, linked = true }: Props = $props();
  const linkOf = useAddressLinks();
  const open = $derived(linked ? linkOf(value) : undefined);
  const isSelecting = (): boolean => getSelection()?.isCollapsed === false;
</script>

{#if open}
  <span class="pair">
    <button
      class="value mono link"
      title="Show {value} in memory"
      onclick={() => isSelecting() || open()}
    >
      {shown}
    </button><button class="copy" title="Copy {value}" onclick={() => copy(value)}><Copy /></button>
  </span>
{:else}
  <button class="value mono" title="Copy {value}" onclick={() => isSelecting() || copy(value)}>
    {shown}
  </button>
{/if}

<style>
  .value {
    baseline-source: first;
    border-radius: 3px;
    overflow-wrap: anywhere;
    user-select: text;
  }
  button:hover {
    background: var(--accent-soft);
  }
  .pair {
    position: relative;
    white-space: nowrap;
  }
  .copy {
    position: absolute;
    z-index: 1;
    top: 50%;
    left: 100%;
    display: flex;
    padding: 2px;
    border-radius: 3px;
    background: var(--surface-chrome);
    color: var(--text-muted);
    opacity: 0;
    pointer-events: none;
    translate: 0 -50%;
  }
  .copy :global(svg) {
    width: 12px;
    height: 12px;
  }
  .pair:hover .copy,
  .copy:focus-visible {
    opacity: 1;
    pointer-events: auto;
  }
</style>
