<!-- Two panes with a divider that can be dragged, or moved with the arrow keys. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import { preferences } from '../shell/preferences.svelte.ts';

  interface Props {
    /** Names the divider, and the preference that remembers it. */
    name: string;
    /** The first pane's share at first, in percent. */
    initial: number;
    stacked?: boolean;
    /** The pixels that a stacked first pane needs. Until the divider is moved, it takes no more. */
    most?: number;
    first: Snippet;
    second: Snippet;
  }

  const MIN_SHARE = 12;
  const KEY_STEPS: Partial<Record<string, number>> = {
    ArrowLeft: -2,
    ArrowUp: -2,
    ArrowRight: 2,
    ArrowDown: 2,
  };

  const { name, initial, stacked = false, most, first, second }: Props = $props();
  let chosen = $derived(preferences.get<number | null>(`split:${name}`, null));
  const share = $derived(chosen ?? initial);
  let container: HTMLElement;

  const moveTo = (percent: number): void =>
    void (chosen = Math.max(MIN_SHARE, Math.min(100 - MIN_SHARE, percent)));
  const remember = (): void => preferences.set(`split:${name}`, chosen);

  function onpointermove(event: PointerEvent & { currentTarget: HTMLElement }): void {
    if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
    const box = container.getBoundingClientRect();
    moveTo(
      100 *
        (stacked ? (event.clientY - box.top) / box.height : (event.clientX - box.left) / box.width),
    );
  }

  function onkeydown(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const height = container.firstElementChild!.clientHeight;
    moveTo((stacked ? (100 * height) / container.clientHeight : share) + step);
    remember();
  }
</script>

<div class="split grow" class:stacked bind:this={container}>
  <div
    class="column"
    style:flex="0 0 {share}%"
    style:max-height={chosen === null && most ? `${most}px` : undefined}
  >
    {@render first()}
  </div>
  <!-- A separator that takes the focus is a control by ARIA's own definition. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex, a11y_no_noninteractive_element_interactions -->
  <div
    class="divider"
    role="separator"
    tabindex="0"
    aria-label="Resize {name}"
    aria-orientation={stacked ? 'horizontal' : 'vertical'}
    aria-valuenow={Math.round(share)}
    onpointerdown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
    onpointerup={remember}
    {onpointermove}
    {onkeydown}
  ></div>
  <div class="column grow">{@render second()}</div>
</div>

<style>
  .split {
    display: flex;
  }
  .stacked {
    flex-direction: column;
  }
  .divider {
    position: relative;
    z-index: 1;
    flex: 0 0 1px;
    background: var(--border);
    cursor: col-resize;
    touch-action: none;
    user-select: none;
  }
  .stacked > .divider {
    cursor: row-resize;
  }
  .divider::after {
    position: absolute;
    inset: 0 -3px;
    content: '';
  }
  .stacked > .divider::after {
    inset: -3px 0;
  }
  .divider:hover,
  .divider:focus-visible {
    outline: 1px solid var(--accent);
    outline-offset: 0;
    background: var(--accent);
  }
</style>
