<!-- A table that a device is polled for, above its plot over time. -->
<script lang="ts">
  import Pause from '@lucide/svelte/icons/pause';
  import Play from '@lucide/svelte/icons/play';
  import type { Snippet } from 'svelte';
  import Callout from '../../widgets/Callout.svelte';
  import Split from '../../widgets/Split.svelte';
  import TimeSeries from '../../widgets/TimeSeries.svelte';
  import { formatClock, type History } from '../../widgets/plot-history.svelte.ts';
  import type { Poll } from './poll.svelte.ts';

  interface Props {
    poll: Poll<unknown[]>;
    history: History;
    plotTitle: string;
    /** Said while nothing is plotted. */
    plotHint?: string;
    /** Said when the device answers with nothing. */
    nothing: string;
    children: Snippet;
  }

  const { poll, history, plotTitle, plotHint, nothing, children }: Props = $props();
  const togglePause = (): unknown => Object.assign(poll, { isPaused: !poll.isPaused });
</script>

<Split name="polled" initial={50} stacked>
  {#snippet first()}
    <div class="page">
      {#if poll.error}<Callout tone="warning"><span role="alert">{poll.error}</span></Callout>{/if}
      {#if poll.value?.length}{@render children()}{:else if !poll.error}<p class="muted">
          {poll.value ? nothing : 'Asking the device…'}
        </p>{/if}
    </div>
  {/snippet}
  {#snippet second()}
    <div class="head row">
      <h2 class="grow">{plotTitle}</h2>
      <span class="muted small">
        {poll.isPaused ? 'Paused' : 'Asked once a second while this is in view'}
      </span>
      <button class="button" onclick={togglePause}>
        {#if poll.isPaused}<Play />Go on{:else}<Pause />Pause{/if}
      </button>
    </div>
    <div class="plot column grow">
      {#if history.series.length > 0}<TimeSeries
          label={plotTitle}
          x={history.times}
          series={history.series}
          formatX={formatClock}
        />{:else if plotHint}<p class="muted">{plotHint}</p>{/if}
    </div>
  {/snippet}
</Split>

<style>
  .page {
    gap: 10px;
    padding-block: 8px;
  }
  .plot {
    padding: 0 16px 6px 12px;
  }
  .plot p {
    margin: auto;
  }
  .head {
    flex: none;
    padding: 6px 16px;
  }
</style>
