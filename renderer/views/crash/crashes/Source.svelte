<script lang="ts">
  import { Query } from '../../../shell/query.svelte.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import OpenSource from '../../../widgets/OpenSource.svelte';
  import SourceFolderForm from '../../../widgets/SourceFolderForm.svelte';
  import SourceSheet from '../../../widgets/SourceSheet.svelte';

  const { file, line }: { file: string | null; line: number | null } = $props();
  const source = new Query('triage.source', () => (file && line ? { file, line } : null), {
    keepAcross: ['line'],
  });
  const text = $derived(source.value?.found ? source.value : undefined);
</script>

{#if !file || !line}
  <Empty title="No source line">No debug information gives a line for this address.</Empty>
{:else if source.error}
  <Failure message={source.error} />
{:else if text}
  <p class="path row muted">
    <span class="grow clip">
      <Copyable value="{text.path}:{text.line}" shown="{file}:{line}" />
    </span>
    <OpenSource {file} {line} label="Open" />
  </p>
  <SourceSheet path={text.path} lines={text.lines} firstLine={text.firstLine} line={text.line} />
{:else if source.value && !source.value.found}
  <Empty title="Where is the source?">
    <code>{file}:{line}</code><br />{source.value.message}
    {#snippet actions()}<SourceFolderForm />{/snippet}
  </Empty>
{:else}
  <Loading title="Looking for the source…" />
{/if}

<style>
  .path {
    flex: none;
    padding: 4px 12px;
    border-bottom: 1px solid var(--border);
  }
</style>
