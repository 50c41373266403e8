<!-- A table that a device is polled for, above its plot over time. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import Alert from '../../../widgets/Alert.svelte';
  import PauseButton from '../../../widgets/PauseButton.svelte';
  import Split from '../../../widgets/Split.svelte';
  import TimeSeries from '../../../widgets/TimeSeries.svelte';
  import { formatClock, type History } from '../../../widgets/plot-history.svelte.ts';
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
  const { repeat } = $derived(poll);
  const waiting = $derived(
    repeat.isPaused ? 'Resume to ask the device again.' : 'Asking the device…',
  );
  /** That of the table, so that the plot gets the rest. */
  let height = $state(0);
</script>

<Split name="polled" initial={50} most={height} stacked>
  {#snippet first()}
    <div class="scroller grow">
      <div class="page" bind:offsetHeight={height}>
        {#if poll.absence}
          <p class="muted">{poll.absence}</p>
        {:else}
          <Alert tone="warning" message={repeat.error} />
          {#if poll.value?.length}
            <div class:late={repeat.error}>{@render children()}</div>
          {:else if !repeat.error}
            <p class="muted">{poll.value ? nothing : waiting}</p>
          {/if}
        {/if}
      </div>
    </div>
  {/snippet}
  {#snippet second()}
    <div class="head row">
      <h2 class="grow">{plotTitle}</h2>
      <span class="muted small">
        {repeat.isPaused
          ? 'Paused'
          : poll.absence
            ? ''
            : 'Asked once a second while this is in view'}
      </span>
      <PauseButton {repeat} />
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
    padding-block: 8px 16px;
    overflow: visible;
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

  .scroller {
    overflow: auto;
  }
</style>
