<script lang="ts">
  import { plural } from '../../../app/base/text.ts';
  import { describeAddress } from '../../../app/bench/logs/code-addresses.ts';
  import type { ShownRow } from '../../../app/bench/logs/explain.ts';
  import Badge from '../Badge.svelte';
  import { piecesOf, visible } from './pieces.ts';

  /** Black and white are drawn as text is, so that both themes can show them. */
  const ANSI_COLOURS = [
    'var(--text-muted)',
    'var(--danger)',
    'var(--success)',
    'var(--warning)',
    'var(--accent)',
    'var(--code-keyword)',
    'color-mix(in oklch, var(--accent), var(--success))',
    'var(--text)',
  ];
  const KIND_LABELS: Partial<Record<string, string>> = {
    drop: 'dropped',
    gap: 'gap',
    corrupt: 'corrupt',
  };

  const { row, words }: { row: ShownRow; words: RegExp | null } = $props();
  const doubt = $derived(row.doubts[0]);
  const tint = (colour: number | null = null): string | undefined =>
    colour === null ? undefined : `color-mix(in srgb, ${ANSI_COLOURS[colour]} 22%, transparent)`;
</script>

{#if KIND_LABELS[row.kind]}
  <Badge tone={row.kind === 'corrupt' ? 'danger' : 'warning'}>{KIND_LABELS[row.kind]}</Badge>
{/if}
<span class="text">
  {#each piecesOf(row, words) as { text, style, isMarked, number }, index (index)}<span
      class:marked={isMarked}
      class:bold={style?.bold}
      class:underline={style?.underline}
      style:color={ANSI_COLOURS[style?.colour ?? -1]}
      style:background={isMarked ? undefined : tint(style?.background)}
      data-number={number < 0 ? undefined : number}
      title={number < 0 ? undefined : `Plot ${row.plottable?.numbers[number]?.label}`}
    >
      {visible(text)}
    </span>{/each}
</span>
{#if row.addresses?.length}
  <span class="code clip">{visible(row.addresses.map(describeAddress).join(', '))}</span>
{/if}
{#if doubt?.cause === 'unknown'}
  <Badge>unknown token</Badge>
{:else if doubt?.cause === 'damaged'}
  <Badge tone="warning">arguments do not fit</Badge>
{:else if doubt}
  <Badge tone="warning">{plural(doubt.candidates.length, 'candidate')}</Badge>
  <span class="candidates clip muted">
    {visible(doubt.candidates.map(({ message }) => message.slice(0, 200)).join('  |  '))}
  </span>
{/if}

<style>
  .text {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: pre;
    tab-size: 4;
    unicode-bidi: isolate;
  }
  .code {
    color: var(--accent);
    font-style: italic;
  }
  .candidates {
    flex: 1;
    font-style: italic;
  }
  .marked {
    border-radius: 2px;
    background: color-mix(in srgb, var(--warning) 32%, transparent);
  }
  .bold {
    font-weight: 700;
  }
  .underline {
    text-decoration: underline;
  }
  [data-number] {
    text-decoration: underline dotted var(--text-muted);
    text-underline-offset: 3px;
    cursor: pointer;
  }
  [data-number]:hover {
    color: var(--accent);
    text-decoration-style: solid;
  }
</style>
