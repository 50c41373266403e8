<!-- Fills a pane while its content is on the way. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { ProgressStep } from '../../app/base/steps.ts';
  import Empty from './Empty.svelte';

  /** Without a step, the bar only shows that work goes on. */
  const { title, step, actions }: { title: string; step?: ProgressStep; actions?: Snippet } =
    $props();
</script>

<div class="loading column grow" role="status">
  <Empty {title} {actions}>
    {#if step}
      <progress aria-label={title} value={step.done} max={step.total}></progress>
      <span>{step.title}</span>
    {:else}
      <progress aria-label={title}></progress>
    {/if}
  </Empty>
</div>

<style>
  /* Most answers come at once, and a flash of this would only distract. */
  .loading {
    animation: appear 200ms step-end;
  }
  @keyframes appear {
    from {
      opacity: 0;
    }
  }
  progress {
    width: 260px;
  }
  span {
    display: block;
  }
</style>
