<!-- Fills a pane that has nothing to show: says why, and what to do. -->
<script lang="ts">
  import type { Component, Snippet } from 'svelte';

  interface Props {
    icon?: Component;
    title: string;
    children?: Snippet;
    actions?: Snippet;
  }

  const { icon: Icon, title, children, actions }: Props = $props();
</script>

<div class="empty column grow">
  {#if Icon}<span class="icon"><Icon /></span>{/if}
  <h2 class="title">{title}</h2>
  {#if children}<p class="muted">{@render children()}</p>{/if}
  {#if actions}<div class="row">{@render actions()}</div>{/if}
</div>

<style>
  .empty {
    gap: 10px;
    align-items: center;
    justify-content: safe center;
    padding: 20px;
    overflow: auto;
    text-align: center;
  }
  .icon :global(svg) {
    width: 40px;
    height: 40px;
    color: var(--text-muted);
    stroke-width: 1.2;
  }
  p {
    max-width: 470px;
    overflow-wrap: anywhere;
    text-wrap: balance;
  }
  .row {
    margin-top: 4px;
  }
</style>
