<!-- A stack from its start: the part in use, the peak so far, and a line at the limit. -->
<script lang="ts" module>
  interface StackUse {
    used: number | null;
    peak: number | null;
    size: number | null;
  }

  /** The scale at which all of these stacks fit. */
  export const scaleOf = (stacks: StackUse[]): number =>
    stacks.reduce(
      (most, { used, peak, size }) => Math.max(most, used ?? 0, peak ?? 0, size ?? 0),
      0,
    );
</script>

<script lang="ts">
  interface Props extends StackUse {
    /** The bytes that the whole width stands for, so that bars can be compared. */
    scale: number;
  }

  const WARNING_SHARE = 0.85;
  const { used, peak, size, scale }: Props = $props();
  const most = $derived(Math.max(used ?? 0, peak ?? 0));
  const tone = $derived(
    size === null || most < size * WARNING_SHARE ? 'accent' : most < size ? 'warning' : 'danger',
  );
  const width = (bytes: number | null): string => `${(100 * (bytes ?? 0)) / (scale || 1)}%`;
</script>

<div
  class="bar"
  role="img"
  aria-label="Used {used ?? 'unknown'}, peak {peak ?? 'unknown'}, limit {size ?? 'unknown'}"
  style:--tone="var(--{tone})"
>
  <span class="size" style:width={width(size)}></span>
  <span class="peak" style:width={width(peak)}></span>
  <span class="used" style:width={width(used)}></span>
  {#if size !== null}<span class="limit" style:left={width(size)}></span>{/if}
</div>

<style>
  .bar {
    position: relative;
    height: 10px;
  }
  span {
    position: absolute;
    inset: 0 auto 0 0;
    border-radius: 2px;
  }
  .size {
    background: var(--border);
  }
  .peak {
    background: color-mix(in srgb, var(--tone) 40%, transparent);
  }
  .used {
    background: var(--tone);
  }
  .limit {
    inset-block: -3px;
    width: 2px;
    background: var(--text);
  }
</style>
