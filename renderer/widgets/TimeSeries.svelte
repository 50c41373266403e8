<!-- Lines over a shared axis, in the theme's colours and the size of their container. Drag, or press + and -, to zoom. -->
<script lang="ts" module>
  export interface Series {
    label: string;
    /** One for each of `x`. The line breaks at a null, and passes over an undefined. */
    values: (number | null | undefined)[];
    /** Until the user shows it by its legend. */
    isHidden?: boolean;
  }
</script>

<script lang="ts">
  import { untrack } from 'svelte';
  import uPlot from 'uplot';
  import 'uplot/dist/uPlot.min.css';
  import { followTheme, resolveColour } from './canvas-colours.svelte.ts';

  interface Props {
    label: string;
    /** In ascending order. */
    x: number[];
    series: Series[];
    /** `step` is the distance between the values that must be told apart. */
    formatX?: (value: number, step: number) => string;
    /** A click on the point with this index. */
    onPick?: (index: number) => void;
  }

  const COLOURS = ['accent', 'code-number', 'success', 'code-keyword', 'danger', 'text-muted'];
  const TIME_STEPS = [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1]
    .flatMap((step) => [step, 2 * step, 5 * step])
    .concat([1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600])
    .concat([1, 2, 7, 30, 365, 3650].map((days) => days * 86_400));

  const { label, x, series, formatX, onPick }: Props = $props();

  let width = $state(0);
  let height = $state(0);
  let chart = $state.raw<uPlot>();
  let hovered = $state<number | null>(null);
  let isZoomed = $state(false);
  // What the chart is built from, as values that stay equal while only the data changes.
  const layout = $derived(JSON.stringify(series.map((one) => [one.label, !!one.isHidden])));
  const isTimed = $derived(formatX !== undefined);
  let hidden = $derived(
    (JSON.parse(layout) as [string, boolean][]).map(([, isHidden]) => isHidden),
  );
  const data = $derived([x, ...series.map(({ values }) => values)] as uPlot.AlignedData);

  const tokenOf = (index: number): string => COLOURS[index % COLOURS.length]!;
  const colourOf = (index: number): string => `var(--${tokenOf(index)})`;
  const formatY = (value: number | null | undefined): string =>
    typeof value !== 'number'
      ? '–'
      : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));

  /** The value at the cursor or at the end, or else the last one before that. */
  const valueOf = ({ values }: Series): string =>
    formatY(values.findLast((value, at) => at <= (hovered ?? Infinity) && value !== undefined));

  function build(host: HTMLElement): uPlot {
    const resolved = (token: string) => (): string => resolveColour(host, token);
    const line = { stroke: resolved('border'), width: 1 };
    const font = `11px ${getComputedStyle(host).fontFamily}`;
    const axis = {
      stroke: resolved('text-muted'),
      font,
      grid: line,
      ticks: { show: false },
    };
    const times: uPlot.Axis = {
      incrs: TIME_STEPS,
      values: (_, ticks, _axis, _space, step) => ticks.map((tick) => formatX?.(tick, step) ?? ''),
    };
    const options: uPlot.Options = {
      width,
      height,
      legend: { show: false },
      // A time at the very end of the axis needs room for half its label.
      padding: [null, 44, null, null],
      // Around a single point, uPlot would show decades.
      scales: {
        x: { time: false, range: (_, min, max) => (min === max ? [min - 1, max + 1] : [min, max]) },
      },
      cursor: { y: false, points: { fill: (_, index) => colourOf(index - 1), size: 6 } },
      axes: [
        { ...axis, size: 24, space: 110, ...(isTimed && times) },
        {
          ...axis,
          space: 40,
          size: (_, ticks) => 16 + 7 * Math.max(3, ...(ticks ?? []).map((t) => t.length)),
        },
      ],
      series: [
        {},
        ...series.map((_, i) => ({
          stroke: resolved(tokenOf(i)),
          width: 1.5,
          points: { fill: resolved(tokenOf(i)) },
        })),
      ],
      hooks: {
        setCursor: [({ cursor }) => void (hovered = cursor.idx ?? null)],
        setSelect: [({ select }) => void (isZoomed ||= select.width > 0)],
      },
    };
    const built = new uPlot(options, data, host);
    built.over.addEventListener('click', () => hovered !== null && onPick?.(hovered));
    built.over.addEventListener('dblclick', () => (isZoomed = false));
    return built;
  }

  function mount(host: HTMLElement): () => void {
    void [layout, isTimed];
    const built = untrack(() => build(host));
    chart = built;
    isZoomed = false;
    return () => built.destroy();
  }

  /** Shows `span` of the axis around a point, as far as the data goes. */
  function zoomTo(index: number, span: number): void {
    const [first, last] = [x[0]!, x.at(-1)!];
    isZoomed = span < last - first;
    if (!isZoomed) return;
    const min = Math.max(first, Math.min(x[index]! - span / 2, last - span));
    chart!.batch(() => chart!.setScale('x', { min, max: min + span }));
  }

  function onkeydown(event: KeyboardEvent): void {
    if (!chart || x.length === 0 || event.ctrlKey || event.metaKey || event.altKey) return;
    const from = Math.min(hovered ?? Infinity, x.length - 1);
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    const factor = { '+': 0.5, '=': 0.5, '-': 2 }[event.key];
    if (event.key === 'Enter') onPick?.(from);
    else if (!step && !factor) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(from + (step ?? 0), x.length - 1));
    const { min = 0, max = 0 } = chart.scales['x']!;
    if (factor || x[index]! < min || x[index]! > max) zoomTo(index, (max - min) * (factor ?? 1));
    chart.setCursor({ left: chart.valToPos(x[index]!, 'x'), top: 0 });
    // Of points that share a place, uPlot would always name the same one.
    hovered = index;
  }

  $effect(() => chart?.setSize({ width, height }));
  $effect(() => hidden.forEach((isHidden, i) => chart?.setSeries(i + 1, { show: !isHidden })));
  $effect(() => {
    chart?.setData(data, !isZoomed);
    if (isZoomed) chart?.redraw();
  });
  $effect(() => {
    followTheme();
    const frame = requestAnimationFrame(() => chart?.redraw(false, true));
    return () => cancelAnimationFrame(frame);
  });
</script>

<figure class="column grow" aria-label={label}>
  <figcaption class="row small">
    {#each series as one, index (index)}
      <button
        class="row nowrap"
        title="Show or hide"
        aria-pressed={!hidden[index]}
        onclick={() => (hidden = hidden.with(index, !hidden[index]))}
      >
        <span class="swatch" style:background={colourOf(index)}></span>
        {one.label}
        <span class="mono muted">{valueOf(one)}</span>
      </button>
    {/each}
    <span class="grow"></span>
    {#if isZoomed}<button class="link" onclick={() => (isZoomed = false)}>Zoom out</button>{/if}
  </figcaption>
  <div
    class="frame grow"
    role="slider"
    tabindex="0"
    aria-label="Point of the plot. Plus and minus zoom."
    aria-valuemax={x.length - 1}
    aria-valuenow={hovered ?? x.length - 1}
    aria-valuetext={series.map((one) => `${one.label} ${valueOf(one)}`).join(', ')}
    bind:clientWidth={width}
    bind:clientHeight={height}
    {onkeydown}
    onblur={() => chart?.setCursor({ left: -10, top: -10 })}
  >
    <div class="host" {@attach mount}></div>
  </div>
</figure>

<style>
  figure {
    margin: 0;
  }
  figcaption {
    flex-wrap: wrap;
    gap: 0 14px;
    padding: 0 4px;
  }
  button {
    gap: 5px;
  }
  button[aria-pressed='false'] {
    color: var(--text-muted);
    text-decoration: line-through;
  }
  [aria-pressed='false'] .swatch {
    opacity: 0.3;
  }

  .swatch {
    width: 12px;
    height: 3px;
  }
  .frame {
    position: relative;
    overflow: hidden;
  }
  .host {
    position: absolute;
  }
  .host :global(.u-select) {
    background: color-mix(in srgb, var(--accent) 15%, transparent);
  }
</style>
