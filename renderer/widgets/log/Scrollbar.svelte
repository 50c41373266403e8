<!-- A browser's own scrollbar needs an element as tall as the log, and none can be that tall. -->
<script lang="ts">
  import type { LogModel } from './log-model.svelte.ts';

  const MIN_THUMB_PIXELS = 28;

  const { model }: { model: LogModel } = $props();
  let height = $state(0);
  /** Where on the thumb it is held. */
  let grip = $state<number | null>(null);
  const passing = $derived(model.window?.passing ?? 0);
  const fraction = $derived((model.window?.firstIndex ?? 0) / Math.max(1, passing - model.height));
  const thumb = $derived(Math.max(MIN_THUMB_PIXELS, (height * model.height) / passing));
  const top = $derived(Math.min(1, fraction) * (height - thumb));

  type Pointer = PointerEvent & { currentTarget: HTMLElement };
  const yOf = (event: Pointer): number =>
    event.clientY - event.currentTarget.getBoundingClientRect().top;

  function onpointerdown(event: Pointer): void {
    const within = yOf(event) - top;
    const isOnThumb = within >= 0 && within <= thumb;
    grip = isOnThumb ? within : thumb / 2;
    event.currentTarget.setPointerCapture(event.pointerId);
    if (!isOnThumb) onpointermove(event);
  }

  function onpointermove(event: Pointer): void {
    if (grip !== null && passing > model.height)
      model.scrollTo((yOf(event) - grip) / (height - thumb));
  }
</script>

<!-- It is for the pointer alone: the grid takes the keys, and may hold nothing but rows. -->
<div
  class="scrollbar"
  aria-hidden="true"
  bind:clientHeight={height}
  {onpointerdown}
  {onpointermove}
  onlostpointercapture={() => (grip = null)}
>
  {#if passing > model.height}
    <span class:held={grip !== null} style:top="{top}px" style:height="{thumb}px"></span>
  {/if}
</div>

<style>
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
