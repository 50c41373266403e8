<!-- Scrolls through any number of rows, of which its parent fetches and draws those in sight. -->
<script lang="ts">
  import { untrack, type Snippet } from 'svelte';

  interface Props {
    count: number;
    rowHeight: number;
    /** The first row in sight, and how many are. */
    first: number;
    shown: number;
    /** Scrolled into sight when it changes. */
    current?: number;
    children: Snippet;
  }

  /** Browsers limit an element's height, so beyond this a pixel stands for more. */
  const MAX_HEIGHT = 4_000_000;
  let {
    count,
    rowHeight,
    first = $bindable(),
    shown = $bindable(),
    current = -1,
    children,
  }: Props = $props();
  let viewport: HTMLElement;
  let height = $state(0);
  const whole = $derived(Math.floor(height / rowHeight));
  const last = $derived(Math.max(0, count - whole));
  const pixelsPerRow = $derived(Math.min(rowHeight, MAX_HEIGHT / (last || 1)));
  let ownScrollTop = 0;

  function show(row: number): void {
    first = Math.max(0, Math.min(last, row));
    shown = Math.min(whole + 1, count - first);
  }

  function scrollTo(row: number): void {
    show(row);
    viewport.scrollTop = first * pixelsPerRow;
    ownScrollTop = viewport.scrollTop;
  }

  $effect(() => {
    const [row, rows] = [current, whole];
    void count;
    if (rows === 0) return;
    untrack(() => {
      if (row < 0 || (row >= first && row < first + rows)) scrollTo(first);
      else if (row === first - 1) scrollTo(row);
      else scrollTo(row === first + rows ? first + 1 : row - Math.floor(rows / 3));
    });
  });

  function onscroll(): void {
    if (viewport.scrollTop === ownScrollTop) return;
    ownScrollTop = -1;
    show(Math.round(viewport.scrollTop / pixelsPerRow));
  }

  function onwheel(event: WheelEvent): void {
    if (pixelsPerRow === rowHeight || event.deltaY === 0) return;
    event.preventDefault();
    scrollTo(first + Math.sign(event.deltaY) * Math.ceil(Math.abs(event.deltaY) / rowHeight));
  }
</script>

<div class="viewport grow" bind:this={viewport} bind:clientHeight={height} {onscroll} {onwheel}>
  <div class="track" style:height="calc(100% + {last * pixelsPerRow}px)">
    <div class="rows" style:height="{height}px">{@render children()}</div>
  </div>
</div>

<style>
  .viewport {
    position: relative;
    overflow: auto;
    overflow-anchor: none;
  }
  .track {
    position: absolute;
    inset: 0 0 auto;
  }
  .rows {
    position: sticky;
    top: 0;
    overflow-y: clip;
  }
</style>
