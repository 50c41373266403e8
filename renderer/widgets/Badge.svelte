<script lang="ts" module>
  export type Tone = 'neutral' | 'accent' | 'success' | 'warning' | 'danger';
</script>

<script lang="ts">
  import type { Snippet } from 'svelte';

  const {
    tone = 'neutral',
    title,
    children,
  }: { tone?: Tone; title?: string; children: Snippet } = $props();
</script>

<span class="badge {tone}" {title}>{@render children()}</span>

<style>
  .badge {
    display: inline-block;
    flex: none;
    padding: 0 6px;
    border-radius: 9px;
    /* On a selected row its ground alone would not set it off. */
    box-shadow: inset 0 0 0 1px color-mix(in srgb, currentColor 22%, transparent);
    background: var(--surface-chrome);
    color: var(--text-muted);
    font: 500 11px / 18px var(--font);
    white-space: nowrap;
  }

  .accent {
    background: var(--accent-soft);
    color: var(--accent);
  }
  .success {
    background: var(--success-soft);
    color: var(--success);
  }
  .warning {
    background: var(--warning-soft);
    color: var(--warning);
  }
  .danger {
    background: var(--danger-soft);
    color: var(--danger);
  }
</style>
