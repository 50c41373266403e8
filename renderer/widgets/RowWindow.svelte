<!--
  Scrolls through any number of rows, of which its parent fetches and draws those in sight. It draws
  its own scrollbar: the browser's needs an element as tall as all the rows, and none can be that tall.
-->
<script lang="ts">
  import { untrack, type Snippet } from 'svelte';

  interface Scroller {
    scrollBy(rows: number): void;
    /** From 0 at the top to 1 at the end. */
    scrollTo(fraction: number): void;
  }

  interface Props {
    count: number;
    rowHeight: number;
    /** The first row in sight. */
    first: number;
    /** How many rows are in sight, wholly or partly. */
    shown?: number;
    /** How many whole rows there is room for. */
    fitting?: number;
    /** Scrolled into sight when it changes. */
    current?: number;
    /** For a parent that keeps the position itself. It gets the user's scrolling, and sets `first`. */
    scroller?: Scroller;
    children: Snippet;
  }

  const MIN_THUMB_PIXELS = 28;
  let {
    count,
    rowHeight,
    first = $bindable(),
    shown = $bindable(),
    fitting = $bindable(),
    current = -1,
    scroller,
    children,
  }: Props = $props();
  let height = $state(0);
  /** Where on the thumb it is held. */
  let grip = $state<number | null>(null);
  let partialRow = 0;
  let touchY = 0;
  const whole = $derived(Math.floor(height / rowHeight));
  const last = $derived(Math.max(0, count - whole));
  const thumb = $derived(Math.max(MIN_THUMB_PIXELS, (height * whole) / count));
  const thumbTop = $derived(Math.min(1, first / last) * (height - thumb));

  function show(row: number): void {
    first = Math.max(0, Math.min(last, row));
    shown = Math.min(whole + 1, count - first);
  }

  const mover: Scroller = $derived(
    scroller ?? {
      scrollBy: (rows) => show(first + rows),
      scrollTo: (fraction) => show(Math.round(fraction * last)),
    },
  );

  $effect(() => {
    fitting = whole;
  });

  $effect(() => {
    if (scroller || whole === 0) return;
    const [row, rows] = [current, whole];
    void count;
    untrack(() => {
      if (row < 0 || (row >= first && row < first + rows)) show(first);
      else if (row === first - 1) show(row);
      else show(row === first + rows ? first + 1 : row - Math.floor(rows / 3));
    });
  });

  function onwheel(event: WheelEvent): void {
    const { deltaX, deltaY, deltaMode, ctrlKey, shiftKey } = event;
    if (ctrlKey || shiftKey) return;
    if (last > 0 && Math.abs(deltaY) > Math.abs(deltaX)) event.preventDefault();
    glide(deltaY * [1 / rowHeight, 1, whole][deltaMode]!);
  }

  function ontouchmove({ touches }: TouchEvent): void {
    const { clientY } = touches[0]!;
    if (touches.length === 1) glide((touchY - clientY) / rowHeight);
    touchY = clientY;
  }

  /** Parts of a row add up, so that slow scrolling moves too. */
  function glide(rows: number): void {
    partialRow += rows;
    const step = Math.trunc(partialRow);
    partialRow -= step;
    mover.scrollBy(step);
  }

  type Pointer = PointerEvent & { currentTarget: HTMLElement };
  const yOf = (event: Pointer): number =>
    event.clientY - event.currentTarget.getBoundingClientRect().top;

  function onpointerdown(event: Pointer): void {
    const within = yOf(event) - thumbTop;
    const isOnThumb = within >= 0 && within <= thumb;
    grip = isOnThumb ? within : thumb / 2;
    event.currentTarget.setPointerCapture(event.pointerId);
    if (!isOnThumb) onpointermove(event);
  }

  function onpointermove(event: Pointer): void {
    if (grip !== null && last > 0) mover.scrollTo((yOf(event) - grip) / (height - thumb));
  }
</script>

<div class="window grow" {onwheel}>
  <div
    class="viewport grow"
    role="presentation"
    bind:clientHeight={height}
    ontouchstart={({ touches }) => (touchY = touches[0]!.clientY)}
    {ontouchmove}
  >
    <div class="rows">{@render children()}</div>
  </div>
  <!-- It is for the pointer alone: the parent takes the keys. -->
  <div
    class="scrollbar"
    aria-hidden="true"
    {onpointerdown}
    {onpointermove}
    onlostpointercapture={() => (grip = null)}
  >
    {#if last > 0}
      <span class:held={grip !== null} style:top="{thumbTop}px" style:height="{thumb}px"></span>
    {/if}
  </div>
</div>

<style>
  .window {
    display: flex;
  }
  .viewport {
    overflow: auto hidden;
    contain: strict;
    touch-action: pan-x pinch-zoom;
  }
  .rows {
    height: 100%;
    overflow-y: clip;
  }
  .scrollbar {
    position: relative;
    flex: 0 0 13px;
    touch-action: none;
    user-select: none;
  }
  span {
    position: absolute;
    inset-inline: 3px;
    border-radius: 4px;
    background: var(--border-strong);
  }
  .scrollbar:hover span,
  .held {
    background: var(--text-muted);
  }
</style>
