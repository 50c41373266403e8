<!-- Tracks over a time axis. Drag to pan; Ctrl and the wheel, or W and S, zoom. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import { memoize } from '../../../../../app/base/memoize.ts';
  import type { TraceEvent } from '../../../../../app/crash/trace/events.ts';
  import type { Slice, Timeline } from '../../../../../app/crash/trace/timeline.ts';
  import { followTheme, resolveColour } from '../../../../widgets/canvas-colours.svelte.ts';
  import { drawTimeline } from './draw-timeline.ts';
  import type { TimeWindow } from './time-window.svelte.ts';
  import {
    AXIS_HEIGHT,
    eventAt,
    LANE_HEIGHT,
    NAMES_WIDTH,
    type TimelineRow,
  } from './timeline-rows.ts';

  interface Props {
    timeline: Timeline;
    events: TraceEvent[];
    rows: TimelineRow[];
    view: TimeWindow;
    ticksPerSecond: number | null;
    selected: number | null;
    matches: Set<Slice> | null;
    onSelect: (index: number | null) => void;
  }

  const ZOOM_STEP = 1.5;
  const PAN_STEP = 0.15;
  /** A pointer that moves less than this has clicked. */
  const DRAG_PIXELS = 3;

  const { timeline, events, rows, view, ticksPerSecond, selected, matches, onSelect }: Props =
    $props();

  let viewport: HTMLElement;
  let width = $state(0);
  let height = $state(0);
  let scrollTop = $state(0);
  let hovered = $state<number | null>(null);
  let drag: { x: number; hasMoved: boolean } | null = null;
  /** Where the pointer is on the axis, from 0 to 1; the keys zoom around it. */
  let pointerShare: number | undefined;

  const plotWidth = $derived(Math.max(1, width - NAMES_WIDTH));
  const xOf = $derived.by(() => {
    const [origin, scale] = [timeline.start + view.start, plotWidth / view.span];
    return (ticks: number): number => NAMES_WIDTH + (ticks - origin) * scale;
  });

  function draw(canvas: HTMLCanvasElement): void {
    followTheme();
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    const context = canvas.getContext('2d')!;
    context.scale(devicePixelRatio, devicePixelRatio);
    const colour = memoize((token: string) => resolveColour(canvas, token));
    const { start, span } = view;
    const { fontFamily } = getComputedStyle(canvas);
    drawTimeline(context, {
      timeline,
      events,
      rows,
      width,
      height,
      scrollTop,
      start,
      span,
      xOf,
      ticksPerSecond,
      selected,
      matches,
      colour,
      fontFamily,
    });
  }

  $effect(() => {
    const place = timeline.places[selected ?? -1];
    if (!place) return;
    const top =
      untrack(() => rows).find(({ track }) => track === place.track)!.top +
      place.slice.lane * LANE_HEIGHT;
    viewport.scrollTop = Math.min(
      top - AXIS_HEIGHT,
      Math.max(viewport.scrollTop, top + 2 * LANE_HEIGHT - viewport.clientHeight),
    );
  });

  const under = ({ offsetX, offsetY }: MouseEvent): number | null =>
    offsetY < AXIS_HEIGHT ? null : eventAt(rows, events, xOf, offsetX, offsetY + scrollTop);
  const shareAt = ({ offsetX }: MouseEvent): number =>
    Math.max(0, (offsetX - NAMES_WIDTH) / plotWidth);

  function onpointermove(event: PointerEvent): void {
    pointerShare = shareAt(event);
    if (!drag) return void (hovered = under(event));
    if (!drag.hasMoved && Math.abs(event.clientX - drag.x) < DRAG_PIXELS) return;
    view.pan((drag.x - event.clientX) / plotWidth);
    drag = { x: event.clientX, hasMoved: true };
  }

  function onpointerup(event: PointerEvent): void {
    if (drag && !drag.hasMoved) onSelect(under(event));
    drag = null;
  }

  function onwheel(event: WheelEvent): void {
    const { deltaX, deltaY, ctrlKey, metaKey, shiftKey } = event;
    if (ctrlKey || metaKey) view.zoom(ZOOM_STEP ** (-deltaY / 100), shareAt(event));
    else if (shiftKey || Math.abs(deltaX) > Math.abs(deltaY))
      view.pan((deltaX || deltaY) / plotWidth);
    else return;
    event.preventDefault();
  }

  function zoomToSelection(): void {
    const slice = timeline.places[selected ?? -1]?.slice;
    if (slice) view.show(slice.start - timeline.start, slice.end - timeline.start);
    else view.showAll();
  }

  function onkeydown(event: KeyboardEvent): void {
    const last = events.length - 1;
    const anchor =
      selected === null ? undefined : (xOf(events[selected]!.ticks) - NAMES_WIDTH) / plotWidth;
    const share = Math.max(0, Math.min(1, pointerShare ?? anchor ?? 0.5));
    const actions: Partial<Record<string, () => void>> = {
      w: () => view.zoom(ZOOM_STEP, share),
      s: () => view.zoom(1 / ZOOM_STEP, share),
      a: () => view.pan(-PAN_STEP),
      d: () => view.pan(PAN_STEP),
      f: zoomToSelection,
      arrowleft: () => onSelect(Math.max(0, (selected ?? last + 1) - 1)),
      arrowright: () => onSelect(Math.min(last, (selected ?? -1) + 1)),
      home: () => onSelect(0),
      end: () => onSelect(last),
      escape: () => onSelect(null),
    };
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
</script>

<!-- It handles its own keys, which is what the role says. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions -->
<div
  class="viewport grow"
  role="application"
  tabindex="0"
  aria-label="Timeline. The left and right arrows step through the events; W and S zoom, A and D pan."
  bind:this={viewport}
  bind:clientWidth={width}
  bind:clientHeight={height}
  onscroll={() => (scrollTop = viewport.scrollTop)}
  {onkeydown}
>
  <div style:height="{Math.max(height, rows.at(-1)!.top + rows.at(-1)!.height)}px">
    <canvas
      aria-hidden="true"
      title={hovered === null ? undefined : events[hovered]?.label}
      style:width="{width}px"
      style:height="{height}px"
      style:cursor={hovered === null ? 'grab' : 'pointer'}
      onpointerdown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        drag = { x: event.clientX, hasMoved: false };
      }}
      onpointerleave={() => (pointerShare = undefined)}
      onpointercancel={() => (drag = null)}
      ondblclick={zoomToSelection}
      {onpointermove}
      {onpointerup}
      {onwheel}
      {@attach draw}
    ></canvas>
  </div>
</div>

<style>
  .viewport {
    overflow: hidden auto;
    scrollbar-gutter: stable;
  }
  /* The canvas would cover the viewport's own outline. */
  .viewport:focus-visible {
    outline: none;
  }
  .viewport:focus-visible canvas {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
  canvas {
    position: sticky;
    top: 0;
    display: block;
    touch-action: pan-y;
  }
</style>
