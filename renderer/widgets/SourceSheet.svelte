<!-- Highlighted source with line numbers, scrolled to one marked line. -->
<script lang="ts">
  import { highlight } from './highlight.ts';

  interface Props {
    path: string;
    lines: string[];
    firstLine: number;
    line: number | null;
  }

  const { path, lines, firstLine, line }: Props = $props();
  const source = $derived(lines.join('\n'));
  const place = $derived(`${path}:${line}`);

  function centre(marker: HTMLElement): void {
    void place;
    const viewport = marker.closest('.viewport')!;
    viewport.scrollTop = marker.offsetTop - viewport.clientHeight * 0.45;
  }
</script>

<!-- The keyboard needs the focus here to scroll. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex -->
<div class="viewport grow" role="region" aria-label="Source" tabindex="0">
  <div class="sheet">
    {#if line !== null}
      <mark
        role="img"
        style:--row={line - firstLine}
        aria-label={lines[line - firstLine]?.trim() ? lines[line - firstLine] : `Line ${line}`}
        {@attach centre}
      ></mark>
    {/if}
    <pre class="gutter muted number" aria-hidden="true">{lines
        .map((_, index) => firstLine + index)
        .join('\n')}</pre>
    <!-- eslint-disable-next-line svelte/no-at-html-tags -- the highlighter escapes the text -->
    <pre>{@html highlight(source, path)}</pre>
  </div>
</div>

<style>
  .viewport {
    overflow: auto;
  }
  .sheet {
    --line: 19px;
    position: relative;
    display: flex;
    gap: 14px;
    width: max-content;
    min-width: 100%;
    padding: 0 12px;
  }
  pre {
    position: relative;
    line-height: var(--line);
    tab-size: 4;
  }
  .gutter {
    user-select: none;
  }
  mark {
    position: absolute;
    inset: calc(var(--row) * var(--line)) 0 auto;
    height: var(--line);
    background: var(--warning-soft);
    box-shadow: inset 3px 0 var(--warning);
  }
  pre :global(:is(.hljs-keyword, .hljs-type, .hljs-meta)) {
    color: var(--code-keyword);
  }
  pre :global(.hljs-string) {
    color: var(--code-string);
  }
  pre :global(:is(.hljs-number, .hljs-literal)) {
    color: var(--code-number);
  }
  pre :global(:is(.hljs-title, .hljs-symbol)) {
    color: var(--code-name);
  }
  pre :global(.hljs-comment) {
    color: var(--text-muted);
  }
</style>
