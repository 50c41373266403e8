<!-- A stack from its start on the left, with a block for each frame and a line at its limit. -->
<script lang="ts">
  import { plural } from '../../../../../app/base/text.ts';
  import type { StackReport, StackShare } from '../../../../../app/crash/memory/model.ts';
  import { formatCount } from '../../../../widgets/format.ts';
  import { coloursOf } from './colours.ts';

  interface Props {
    stack: StackReport;
    /** The index of a share. */
    selected: number;
    onSelect: (share: StackShare) => void;
  }

  /** A mostly empty stack is cut short, to leave room for its frames. */
  const LEAST_USED_SHARE = 0.7;
  const LETTERED_PIXELS = 28;
  const { stack, selected, onSelect }: Props = $props();
  let width = $state(0);
  const colourOf = $derived(coloursOf(stack.users));
  const used = $derived(stack.shares.reduce((sum, { size }) => sum + size, 0));
  const scale = $derived(Math.max(used, Math.min(stack.size ?? 0, used / LEAST_USED_SHARE)) || 1);
  const top = $derived(Number(stack.shares[0]?.address ?? 0) + used);
  const free = $derived(stack.size === null ? 0 : stack.size - used);
  /** A run of one function's frames becomes one block where they are too narrow to be lettered. */
  const blocks = $derived.by(() => {
    const merged: { share: StackShare; first: number; count: number; size: number }[] = [];
    for (const [index, share] of stack.shares.entries()) {
      const last = merged.at(-1);
      const isRepeat = last?.share.title === share.title && last.share.kind === share.kind;
      if (isRepeat && !isWide(share.size))
        [last.count, last.size] = [last.count + 1, last.size + share.size];
      else merged.push({ share, first: index, count: 1, size: share.size });
    }
    return merged;
  });
  const isWide = (bytes: number): boolean => (width * bytes) / scale >= LETTERED_PIXELS;
  const percent = (bytes: number): string => `${(100 * bytes) / scale}%`;
</script>

<div class="picture" role="img" aria-label={stack.verdict} bind:clientWidth={width}>
  {#each blocks as { share, first, count, size } (first)}
    {@const title = count > 1 ? `${share.title} × ${count}` : share.title}
    <!-- The lists below offer the same to the keyboard. -->
    <!-- svelte-ignore a11y_click_events_have_key_events, a11y_no_static_element_interactions -->
    <div
      class="block clip {share.kind}"
      class:selected={selected >= first && selected < first + count}
      title="{title}: {plural(size, 'byte')}"
      style:--colour={colourOf(share)}
      style:left={percent(top - Number(share.address) - size)}
      style:width={percent(size)}
      onclick={() => onSelect(share)}
    >
      {#if isWide(size)}
        <span class="clip">{title}</span><span class="clip">{size}</span>
      {/if}
    </div>
  {/each}
  {#if free > 0}
    <div class="free muted clip" class:cut={stack.size! > scale} style:left={percent(used)}>
      <span class="clip">{plural(free, 'byte')} free</span>
      {#if stack.peak !== null}<span class="clip">
          {formatCount(Math.max(0, stack.size! - stack.peak))} free at the peak
        </span>{/if}
    </div>
  {/if}
  {#if stack.size !== null && stack.size <= scale}
    <div class="over" style:left={percent(stack.size)} class:past={free < 0}></div>
  {/if}
</div>
<div class="axis row muted small nowrap" aria-hidden="true">
  <span class="grow">
    from the start of the stack: {plural(used, 'byte')}
    {stack.used === null ? 'captured' : 'in use'}
  </span>
  {#if free < 0}
    <strong>limit at {formatCount(stack.size!)}, passed by {plural(-free, 'byte')}</strong>
  {:else if stack.size !== null}
    <span>limit at {formatCount(stack.size)}{stack.size > scale ? ', not to scale' : ''}</span>
  {/if}
</div>

<style>
  .picture {
    position: relative;
    flex: none;
    height: 36px;
    font-size: var(--size-small);
    line-height: 15px;
  }
  .picture > div {
    position: absolute;
    top: 0;
    bottom: 0;
    display: flex;
    flex-direction: column;
    justify-content: center;
  }
  .picture span {
    padding-inline: 4px 2px;
  }
  .block {
    --fill: color-mix(in srgb, var(--colour) 26%, var(--surface));
    background: var(--fill);
    box-shadow:
      inset -1px 0 var(--surface),
      inset 0 -3px var(--colour);
    cursor: pointer;
  }
  .guess,
  .unknown {
    background: repeating-linear-gradient(
      135deg,
      var(--fill) 0 4px,
      color-mix(in srgb, var(--fill), var(--surface)) 0 8px
    );
  }
  .block:hover,
  .selected {
    box-shadow: inset 0 0 0 2px var(--colour);
  }
  .free {
    right: 0;
    border: 1px solid var(--border);
    border-left: 0;
    text-align: center;
  }
  .cut {
    border-right: 2px dashed var(--border-strong);
  }
  .picture > .over {
    inset-block: -4px;
    right: 0;
    border-left: 2px solid var(--text);
    pointer-events: none;
  }
  .picture > .past {
    border-color: var(--danger);
    background: color-mix(in srgb, var(--danger) 30%, transparent);
  }
  .axis {
    flex: none;
  }
  strong {
    color: var(--danger);
  }
</style>
