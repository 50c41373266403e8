<!-- The whole image from left to right. -->
<script lang="ts">
  import { hex } from '../../../../app/base/address.ts';
  import type { FlashOverview } from '../../../../app/crash/flash/overview.ts';
  import { endOf, type FlashSpan } from '../../../../app/crash/flash/model.ts';
  import type { FlashRegion } from '../../../../app/crash/flash/picture.ts';
  import { formatSize } from '../../../widgets/format.ts';
  import { placeIn, type Focus } from './focus.ts';

  const {
    overview,
    focus,
    onShow,
  }: { overview: FlashOverview; focus: Focus | undefined; onShow: (region: FlashRegion) => void } =
    $props();
  const MAX_REGIONS = 2000;
  const whole = $derived({ offset: 0, size: overview.size });

  function nameOf({ kind, index }: FlashRegion): string {
    if (kind === 'blob') return overview.blobs[index]!.name;
    if (kind === 'snapshot') return `Snapshot ${overview.snapshots[index]!.name}`;
    return kind === 'store' ? 'Key-value store' : 'Other data';
  }

  /** A blob that is a snapshot is drawn once. */
  const shown = $derived(
    overview.regions
      .filter(
        ({ kind, offset }) =>
          kind !== 'blob' || !overview.snapshots.some((one) => one.offset === offset),
      )
      .slice(0, MAX_REGIONS),
  );

  const isNarrow = ({ size }: FlashRegion): boolean => size < overview.size / 25;

  /** Where a narrow region's name can stand. */
  function roomAfter(region: FlashRegion): FlashSpan {
    const offset = endOf(region);
    const end = shown.reduce(
      (least, next) =>
        next.kind !== 'other' && next.offset >= offset ? Math.min(least, next.offset) : least,
      overview.size,
    );
    return { offset, size: end - offset };
  }
</script>

<div class="row small">
  <span class="mono muted">0x0</span>
  <div class="chip grow" role="group" aria-label="Map of the image">
    {#each shown as region, index (index)}
      {@const { left, width } = placeIn(whole, region)}
      {@const label = `${nameOf(region)}: ${formatSize(region.size)} at ${hex(region.offset)}`}
      <button
        class="clip {region.kind} {region.kind === 'blob'
          ? overview.blobs[region.index]!.state
          : ''}"
        style:left
        style:width
        title={label}
        aria-label={label}
        tabindex={region.kind === 'other' ? -1 : 0}
        onclick={() => onShow(region)}
      >
        {#if region.kind !== 'other' && !isNarrow(region)}{nameOf(region)}{/if}
      </button>
      {#if region.kind !== 'other' && isNarrow(region)}
        {@const room = placeIn(whole, roomAfter(region))}
        <span
          class="beside clip"
          style:left={room.left}
          style:width={room.width}
          aria-hidden="true"
        >
          {nameOf(region)}
        </span>
      {/if}
    {/each}
    {#if focus}<span class="mark" style:left={placeIn(whole, focus).left}></span>{/if}
  </div>
  <span class="mono muted">{hex(overview.size)}</span>
</div>

<style>
  .chip {
    position: relative;
    height: 30px;
    border: 1px solid var(--border-strong);
    border-radius: 3px;
  }
  button {
    position: absolute;
    inset-block: 0;
    min-width: 4px;
    background: var(--border);
    text-indent: 5px;
  }
  button:not(.other) {
    background: var(--soft);
    box-shadow:
      inset 0 0 0 1px var(--tone),
      inset 0 -3px var(--tone);
  }
  .beside {
    position: absolute;
    line-height: 28px;
    text-indent: 6px;
    pointer-events: none;
  }
  .store {
    --tone: var(--accent);
    --soft: var(--accent-soft);
  }
  .blob {
    --tone: var(--success);
    --soft: var(--success-soft);
  }
  .snapshot {
    --tone: var(--warning);
    --soft: var(--warning-soft);
  }
  .deleted {
    --tone: var(--text-muted);
    --soft: var(--surface-side);
    text-decoration: line-through;
  }
  .checksum-mismatch {
    --tone: var(--danger);
    --soft: var(--danger-soft);
  }
  .mark {
    position: absolute;
    top: -7px;
    margin-left: -5px;
    border: 5px solid transparent;
    border-top: 7px solid var(--text);
    pointer-events: none;
  }
</style>
