<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { plural } from '../../../app/base/text.ts';
  import { parseLine } from '../../../app/bench/logs/parse-line.ts';
  import { Answer } from '../../shell/answer.svelte.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import Failure from '../Failure.svelte';
  import TimeSeries from '../TimeSeries.svelte';
  import { formatPlace, isInSeconds } from './axis.ts';
  import type { LogModel, Plotted } from './log-model.svelte.ts';

  const REST_MS = 300;

  const { model, plotted }: { model: LogModel; plotted: Plotted } = $props();
  const feed = new Answer(
    () => {
      void model.changes;
      return model.height > 0 ? { view: model.view, shape: plotted.shape } : null;
    },
    (request) => call('logs.plot', request),
    { keepAcross: ['view'], restMs: REST_MS },
  );
  const plot = $derived(feed.value);
  const title = $derived(parseLine(plotted.shape.text).message);
  const devices = $derived(plot?.sources?.length ? [...new Set(plot.sources)] : [undefined]);
  // Each device has lines of its own, which pass over the rows of the others.
  const series = $derived(
    plotted.numbers.flatMap(({ label }, index) =>
      devices.map((device) => ({
        label: device === undefined ? label : `${label} (${device})`,
        values: (plot?.rows ?? []).map((_, at) =>
          plot!.sources?.[at] === device ? (plot!.series[index]?.[at] ?? null) : undefined,
        ),
        isHidden: plotted.only !== null && plotted.only !== index,
      })),
    ),
  );

  $effect(() => () => {
    if (!model.plotted) call('logs.plot', { view: model.view, shape: null }).catch(() => {});
  });
</script>

<section class="column grow" aria-label="Plot">
  <header class="row">
    <code class="clip" {title}>{title}</code>
    <span class="grow small muted nowrap">
      {#if plot}
        {plural(plot.total, 'message')}{plot.isComplete ? '' : ' so far'}{isInSeconds(plot.unit)
          ? ''
          : `, by ${plot.unit === 'row' ? 'row' : 'tick'}`}
      {/if}
    </span>
    <button class="button quiet" aria-label="Close the plot" onclick={() => (model.plotted = null)}>
      <X />
    </button>
  </header>
  {#if feed.error}
    <Failure message={feed.error} />
  {:else if plot}
    <TimeSeries
      label={title}
      x={plot.places}
      {series}
      formatX={isInSeconds(plot.unit)
        ? (value, step) => formatPlace(plot?.unit ?? 'row', value, step)
        : undefined}
      onPick={(index) => model.show(plot.rows[index]!)}
    />
  {/if}
</section>

<style>
  section {
    flex: 1.5;
    padding: 4px 8px 0 12px;
    border-left: 1px solid var(--border);
  }
  header .grow {
    min-width: fit-content;
  }
</style>
