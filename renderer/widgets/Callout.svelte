<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';
  import CircleCheck from '@lucide/svelte/icons/circle-check';
  import Info from '@lucide/svelte/icons/info';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import type { Snippet } from 'svelte';

  const ICONS = { accent: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert };
  const {
    tone,
    children,
    actions,
  }: { tone: keyof typeof ICONS; children: Snippet; actions?: Snippet } = $props();
  const Icon = $derived(ICONS[tone]);
</script>

<div class="callout" style:--tone="var(--{tone})" style:background="var(--{tone}-soft)">
  <span class="icon"><Icon /></span>
  <div class="grow">{@render children()}</div>
  {#if actions}<div class="actions row">{@render actions()}</div>{/if}
</div>

<style>
  .callout {
    display: flex;
    flex: none;
    gap: 8px;
    align-items: flex-start;
    padding: 8px 10px;
    border: 1px solid color-mix(in srgb, var(--tone) 25%, transparent);
    border-radius: var(--radius);
  }
  .icon {
    display: flex;
    padding-top: 2px;
    color: var(--tone);
  }
  .actions {
    flex: none;
    margin: -4px -4px -4px 0;
  }
</style>
