<!-- How full each memory is. A click shows what is in it. -->
<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import type { RegionChange } from '../../../../app/workspace/sizes/compare.ts';
  import { percent } from '../../../../app/workspace/sizes/size-text.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import { formatSize } from '../../../widgets/format.ts';
  import { formatChange } from './look.ts';

  interface Props {
    regions: RegionChange[];
    isComparison: boolean;
    /** The name of the region that is shown. */
    current: string | undefined;
    onOpen: (name: string | undefined) => void;
  }

  const WARNING_SHARE = 0.9;
  const { regions, isComparison, current, onOpen }: Props = $props();
</script>

<div class="meters" role="group" aria-label="Regions">
  {#each regions as { name, origin, length, used, before } (name)}
    {@const change = used - before}
    <button
      class="meter"
      aria-pressed={name === current}
      title="{plural(used, 'byte')}{origin ? ` from ${origin}` : ''}"
      onclick={() => onOpen(name === current ? undefined : name)}
    >
      <span class="row">
        <strong class="clip">{name}</strong>
        {#if length === null}<Badge>inferred</Badge>{/if}
        <span class="grow"></span>
        {#if isComparison}
          <Badge tone={change > 0 ? 'danger' : change < 0 ? 'success' : 'neutral'}>
            {change === 0 ? 'same size' : formatChange(change)}
          </Badge>
        {/if}
        <span class="nowrap">{formatSize(used)}</span>
      </span>
      {#if length}
        {@const tone =
          used > length ? 'danger' : used > length * WARNING_SHARE ? 'warning' : 'accent'}
        <span class="bar">
          <span
            style:width={percent(Math.min(used, length), length)}
            style:background="var(--{tone})"
          ></span>
        </span>
      {/if}
      <span class="row muted small nowrap">
        <span class="mono grow">{origin}</span>
        {#if length}
          {percent(used, length)} of {formatSize(length)} ·
          {formatSize(Math.abs(length - used))}
          {used > length ? 'over' : 'free'}
        {/if}
      </span>
    </button>
  {/each}
</div>

<style>
  .meters {
    display: grid;
    flex: none;
    grid-template-columns: repeat(auto-fill, minmax(285px, 1fr));
    gap: 8px;
    max-height: 160px;
    overflow: auto;
  }
  .meter {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 4px;
    align-content: space-between;
    padding: 6px 10px;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface-side);
  }
  .meter:hover,
  .meter[aria-pressed='true'] {
    border-color: var(--accent);
  }
  .meter[aria-pressed='true'] {
    background: var(--accent-soft);
  }
  .bar {
    display: flex;
    height: 7px;
    overflow: hidden;
    border-radius: 2px;
    background: var(--border);
  }
</style>
