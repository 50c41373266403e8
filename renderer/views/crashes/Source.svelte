<script lang="ts">
  import { Query } from '../../shell/query.svelte.ts';
  import Copyable from '../../widgets/Copyable.svelte';
  import Empty from '../../widgets/Empty.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import SourceFolderForm from '../../widgets/SourceFolderForm.svelte';
  import { highlight } from './highlight.ts';

  const { file, line }: { file: string | null; line: number | null } = $props();
  const source = new Query('triage.source', () => (file && line ? { file, line } : null));
  const text = $derived(source.value?.found ? source.value : undefined);
  const place = $derived(text && `${text.path}:${text.line}`);

  function centre(marker: HTMLElement): void {
    void place;
    const viewport = marker.closest('.viewport')!;
    viewport.scrollTop = marker.offsetTop - viewport.clientHeight * 0.45;
  }
</script>

{#if !file || !line}
  <Empty title="No source line">No debug information gives a line for this address.</Empty>
{:else if source.error}
  <Failure message={source.error} />
{:else if text}
  <p class="path clip muted"><Copyable value="{text.path}:{text.line}" shown="{file}:{line}" /></p>
  <!-- The keyboard needs the focus here to scroll. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div class="viewport grow" role="region" aria-label="Source" tabindex="0">
    <div class="sheet">
      <mark
        style:--row={text.line - text.firstLine}
        aria-label={text.lines[text.line - text.firstLine]}
        {@attach centre}
      ></mark>
      <pre class="gutter muted number" aria-hidden="true">{text.lines
          .map((_, index) => text.firstLine + index)
          .join('\n')}</pre>
      <!-- eslint-disable-next-line svelte/no-at-html-tags -- the highlighter escapes the text -->
      <pre>{@html highlight(text.lines.join('\n'), text.path)}</pre>
    </div>
  </div>
{:else if source.value && !source.value.found}
  <Empty title="Where is the source?">
    <code>{file}:{line}</code><br />{source.value.message}
    {#snippet actions()}<SourceFolderForm />{/snippet}
  </Empty>
{:else}
  <div class="grow"></div>
{/if}

<style>
  .path {
    flex: none;
    padding: 4px 12px;
    border-bottom: 1px solid var(--border);
  }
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
