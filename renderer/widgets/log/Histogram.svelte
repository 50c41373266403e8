<!-- Volume, warnings, errors and crashes along the log. A click goes there. -->
<script lang="ts">
  import { plural } from '../../../app/base/text.ts';
  import { MAX_BINS, type HistogramBin } from '../../../app/bench/logs/view.ts';
  import { Answer } from '../../shell/answer.svelte.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { moveInList } from '../list-keys.ts';
  import { formatPlace } from './axis.ts';
  import type { LogModel } from './log-model.svelte.ts';

  const BIN_PIXELS = 7;
  const HEIGHT = 40;
  /** So that one error among a million rows still shows. */
  const LEAST_PIXELS = 3;
  const REST_MS = 250;

  const { model }: { model: LogModel } = $props();
  let width = $state(0);
  let pointed = $state<number | null>(null);
  const feed = new Answer(
    () => {
      void model.changes;
      const bins = Math.min(MAX_BINS, Math.floor(width / BIN_PIXELS));
      return bins > 0 ? { view: model.view, bins } : null;
    },
    (request) => call('logs.histogram', request),
    { keepAcross: ['view', 'bins'], restMs: REST_MS },
  );
  const bins = $derived(feed.value?.bins ?? []);
  const tallest = $derived(Math.max(1, ...bins.map(({ count }) => count)));
  const binOf = (row = 0): number => bins.findIndex(({ endRow }) => row < endRow);
  const first = $derived(binOf(model.window?.rows[0]?.number));
  const last = $derived(Math.max(first, binOf(model.window?.rows.at(-1)?.number)));

  const pixelsOf = (count: number): number =>
    count && Math.max(LEAST_PIXELS, (HEIGHT * count) / tallest);
  const errorPixels = (bin: HistogramBin): number => pixelsOf(bin.errors);
  const warningPixels = (bin: HistogramBin): number => errorPixels(bin) + pixelsOf(bin.warnings);
  const volumePixels = (bin: HistogramBin): number => pixelsOf(bin.count);
  const bars = (height: (bin: HistogramBin) => number): string =>
    bins.map((bin, i) => `M${i + 0.08} ${HEIGHT}v${-height(bin)}h0.84V${HEIGHT}z`).join('');

  /** A flag on a pole, so that a crash differs from errors by more than its colour. */
  const flags = $derived(
    bins
      .map(({ crashes }, i) => (crashes > 0 ? `M${i} 0h1l-0.4 7V${HEIGHT}h-0.2V7z` : ''))
      .join(''),
  );

  function label(place: number): string {
    const { unit, end } = feed.value!;
    return formatPlace(unit, place, (end - bins[0]!.start) / bins.length);
  }

  function describe({ start, count, warnings, errors, crashes }: HistogramBin): string {
    const counts = [plural(count, 'row'), plural(warnings, 'warning'), plural(errors, 'error')];
    if (crashes > 0) counts.push(plural(crashes, 'crash', 'crashes'));
    return `${label(start)}: ${counts.join(', ')}`;
  }

  function go(index: number): void {
    const crashRow = bins[index]?.crashRow ?? null;
    if (crashRow !== null) return void model.goTo(crashRow);
    const bin = bins.slice(index).find(({ row }) => row !== null);
    if (bin) model.show(bin.errorRow ?? bin.row!);
  }

  function point(event: MouseEvent & { currentTarget: HTMLElement }): number {
    const x = event.clientX - event.currentTarget.getBoundingClientRect().left;
    return (pointed = Math.max(
      0,
      Math.min(bins.length - 1, Math.floor((x / width) * bins.length)),
    ));
  }

  function onkeydown(event: KeyboardEvent): void {
    const from = pointed ?? Math.max(0, first);
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const index = step ? from + step : moveInList(event, from, bins.length);
    if (index !== undefined && bins[index]) go((pointed = index));
  }
</script>

<div class="histogram">
  <div
    role="slider"
    tabindex="0"
    aria-label="Histogram"
    aria-valuemax={bins.length - 1}
    aria-valuenow={pointed ?? first}
    aria-valuetext={bins[pointed ?? first] && describe(bins[pointed ?? first]!)}
    bind:clientWidth={width}
    onpointermove={point}
    onpointerleave={() => (pointed = null)}
    onblur={() => (pointed = null)}
    onclick={(event) => go(point(event))}
    {onkeydown}
  >
    <svg viewBox="0 0 {bins.length || 1} {HEIGHT}" height={HEIGHT} preserveAspectRatio="none">
      {#if first >= 0 && last - first + 1 < bins.length}<rect
          class="sight"
          x={first}
          width={last - first + 1}
          height={HEIGHT}
        />{/if}
      <path class="volume" d={bars(volumePixels)} />
      <path class="warnings" d={bars(warningPixels)} />
      <path class="errors" d={bars(errorPixels)} />
      <path class="crashes" d={flags} />
      {#if pointed !== null}<rect class="sight" x={pointed} width="1" height={HEIGHT} />{/if}
    </svg>
  </div>
  <p class="row small muted">
    {#if bins.length > 0}
      <span>{label(bins[0]!.start)}</span>
      <span>{bins[pointed ?? -1] ? describe(bins[pointed!]!) : ''}</span>
      <span>{label(feed.value!.end)}</span>
    {/if}
  </p>
</div>

<style>
  .histogram {
    flex: none;
    padding: 2px 16px 0;
    border-bottom: 1px solid var(--border);
  }
  svg {
    display: block;
    width: 100%;
    cursor: pointer;
  }
  p {
    justify-content: space-between;
    height: 19px;
    font-variant-numeric: tabular-nums;
  }

  .sight {
    fill: var(--accent);
    opacity: 0.18;
  }

  .volume {
    fill: var(--text-muted);
    opacity: 0.5;
  }
  .warnings {
    fill: color-mix(in srgb, var(--warning) 75%, var(--warning-soft));
  }
  .errors {
    fill: var(--danger);
  }
  .crashes {
    fill: var(--text);
  }
</style>
