<script lang="ts">
  interface Props {
    hex: string;
    /** The byte that readings begin at. */
    start: number;
    /** The bytes of the reading under the pointer. */
    lit: { offset: number; size: number } | undefined;
  }

  const MAX_SHOWN = 1024;
  let { hex, start = $bindable(), lit }: Props = $props();
  const pairs = $derived(hex.split(' ', MAX_SHOWN).filter(Boolean));
  const characterOf = (pair: string): string =>
    pair >= '20' && pair < '7f' ? String.fromCharCode(parseInt(pair, 16)) : '·';

  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0;
    start = Math.max(0, Math.min(pairs.length - 1, start + step));
    if (step !== 0) (event.currentTarget.parentElement?.children[start] as HTMLElement).focus();
  }
</script>

<div class="mono" role="radiogroup" aria-label="The first byte to read">
  {#each pairs as pair, index (index)}
    <button
      role="radio"
      aria-checked={index === start}
      aria-label="Byte {index}: {pair}"
      title="Offset {index}"
      tabindex={index === start ? 0 : -1}
      class:skipped={index < start}
      class:lit={lit && index >= lit.offset && index < lit.offset + lit.size}
      onclick={() => (start = index)}
      {onkeydown}
    >
      {pair}<span class="muted small">{characterOf(pair)}</span>
    </button>
  {/each}
  {#if hex.length > MAX_SHOWN * 3}<span class="muted">…</span>{/if}
</div>

<style>
  div {
    display: flex;
    flex-wrap: wrap;
    gap: 2px;
    max-height: 118px;
    overflow: auto;
  }
  button {
    display: grid;
    width: 28px;
    height: 38px;
    padding-top: 2px;
    border-radius: 3px;
    background: var(--surface-side);
    text-align: center;
  }
  button[aria-checked='true'] {
    box-shadow: inset 2px 0 var(--accent);
  }
  .skipped {
    background: none;
    color: var(--text-muted);
  }
  .lit {
    background: var(--accent-soft);
    color: var(--accent);
  }
</style>
