<!-- A heap from its lowest address on the left. Blocks that are too narrow to see are drawn together. -->
<script lang="ts">
  import { hex } from '../../../../../app/base/address.ts';
  import { plural } from '../../../../../app/base/text.ts';
  import type { BlockReport, HeapReport } from '../../../../../app/crash/heap/report.ts';
  import { heapSummary, nameText, stateText } from '../../../../../app/crash/heap/text.ts';
  import { formatCount } from '../../../../widgets/format.ts';
  import { lookOf, LOOKS, type Look } from './looks.ts';

  interface Props {
    heap: HeapReport;
    blocks: BlockReport[];
    selected: BlockReport | undefined;
    onSelect: (block: BlockReport) => void;
  }

  /** Neighbouring blocks, drawn as `block`: the one that matters most, or else the largest. */
  interface Piece {
    block: BlockReport;
    offset: number;
    size: number;
    count: number;
  }

  const LEAST_PIXELS = 3;
  const LETTERED_PIXELS = 36;
  const { heap, blocks, selected, onSelect }: Props = $props();
  let width = $state(0);
  const pixelsOf = (bytes: number): number => (Math.max(width, 1) * bytes) / heap.size;
  const offsetOf = ({ address }: BlockReport): number => Number(address) - Number(heap.start);
  const percent = (bytes: number): string => `${(100 * bytes) / heap.size}%`;
  const isAlarming = (block: BlockReport): boolean => block.suspect || block.state === 'damaged';

  const pieces = $derived.by(() => {
    const merged: Piece[] = [];
    for (const block of blocks) {
      const last = merged.at(-1);
      const isNarrow = last && Math.max(pixelsOf(last.size), pixelsOf(block.size)) < LEAST_PIXELS;
      if (!isNarrow || block.suspect || last.block.suspect) {
        merged.push({ block, offset: offsetOf(block), size: block.size, count: 1 });
        continue;
      }
      [last.size, last.count] = [last.size + block.size, last.count + 1];
      if (isAlarming(block) || (!isAlarming(last.block) && block.size > last.block.size))
        last.block = block;
    }
    return merged;
  });
  const looks = $derived(new Set<Look>(blocks.map(lookOf)));
  const largest = $derived(
    blocks.find(({ state, size }) => state === 'free' && size === heap.largestFreeBlock),
  );
  const labelOf = (block: BlockReport): string =>
    block === largest
      ? 'largest free block'
      : block.state === 'used' && block.name
        ? block.name.replace(/^the | of thread/g, '')
        : stateText(block);
</script>

<div class="picture" role="img" aria-label={heapSummary(heap)} bind:clientWidth={width}>
  {#each pieces as { block, offset, size, count } (offset)}
    <!-- The list below offers the same to the keyboard. -->
    <!-- svelte-ignore a11y_click_events_have_key_events, a11y_no_static_element_interactions -->
    <div
      class="piece clip {lookOf(block)}"
      title={count > 1
        ? `${count} blocks, ${plural(size, 'byte')}`
        : `${plural(size, 'byte')}, ${stateText(block)} ${nameText(block)}`}
      style:left={percent(offset)}
      style:width={percent(size)}
      onclick={() => onSelect(block)}
    >
      {#if pixelsOf(size) >= LETTERED_PIXELS}
        <span class="clip">{labelOf(block)}</span><span class="clip">{formatCount(size)}</span>
      {/if}
    </div>
  {/each}
  {#if selected}
    <div
      class="selection"
      style:left={percent(offsetOf(selected))}
      style:width={percent(selected.size)}
    ></div>
  {/if}
</div>
<div class="axis row muted small nowrap" aria-hidden="true">
  <span class="mono grow">{heap.start}</span>
  {#each LOOKS.filter((look) => looks.has(look)) as look (look)}
    <span class="key {look}"></span>{look}
  {/each}
  <span class="mono grow end">{hex(Number(heap.start) + heap.size, 8)}</span>
</div>

<style>
  .picture {
    position: relative;
    flex: none;
    height: 36px;
    border: 1px solid var(--border-strong);
    font-size: var(--size-small);
    line-height: 15px;
  }
  .picture > div {
    position: absolute;
    inset-block: 0;
    display: flex;
    flex-direction: column;
    justify-content: center;
  }
  .piece {
    border-right: 1px solid var(--surface);
    cursor: pointer;
  }
  .piece span {
    padding-inline: 4px 2px;
  }
  .used,
  .suspect,
  .damaged,
  .unknown {
    --fill: color-mix(in srgb, var(--colour) 30%, var(--surface));
    background: var(--fill);
  }
  .used {
    --colour: var(--accent);
    box-shadow: inset 0 -3px var(--colour);
  }
  .suspect {
    --colour: var(--warning);
    box-shadow:
      inset 0 3px var(--colour),
      inset 0 -3px var(--colour);
  }
  .damaged {
    --colour: var(--danger);
    background: repeating-linear-gradient(135deg, var(--fill) 0 4px, var(--surface) 0 6px);
    box-shadow: inset 3px 0 var(--colour);
  }
  .unknown {
    --colour: var(--text-muted);
    background: radial-gradient(var(--fill) 1px, var(--surface) 1.5px) 0 0 / 4px 4px;
  }
  .piece.free {
    color: var(--text-muted);
  }
  /* However small these are, they must be seen. */
  .piece.suspect,
  .piece.damaged {
    z-index: 1;
    min-width: 4px;
  }
  .picture > .selection {
    z-index: 2;
    inset-block: -3px;
    min-width: 4px;
    outline: 1.5px solid var(--text);
    pointer-events: none;
  }
  .axis {
    flex: none;
    gap: 4px;
  }
  .key {
    width: 14px;
    height: 11px;
    margin-left: 8px;
    outline: 1px solid var(--border-strong);
  }
  .end {
    text-align: right;
  }
</style>
