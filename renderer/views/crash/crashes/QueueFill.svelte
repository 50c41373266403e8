<!-- How full a queue is. Other objects show nothing. -->
<script lang="ts">
  import type { KernelObjectReport, WaitReport } from '../../../../app/crash/analysis/report.ts';
  import { fillOf } from '../../../../app/crash/analysis/wait-text.ts';

  const { object }: { object: KernelObjectReport | WaitReport } = $props();
  const fill = $derived(fillOf(object));
</script>

{#if fill !== null}
  <span class="bar" class:full={fill === 1} aria-hidden="true">
    <i style:width="{100 * fill}%"></i>
  </span>
{/if}

<style>
  .bar {
    flex: none;
    width: 48px;
    height: 8px;
    overflow: hidden;
    border-radius: 2px;
    background: var(--border);
  }
  i {
    display: block;
    height: 100%;
    background: var(--accent);
  }
  .full i {
    background: var(--warning);
  }
</style>
