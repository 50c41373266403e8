<script lang="ts">
  import FileCode from '@lucide/svelte/icons/file-code';
  import SquarePen from '@lucide/svelte/icons/square-pen';
  import { SnoutError } from '../../../../app/base/error.ts';
  import { plural } from '../../../../app/base/text.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import SourceSheet from '../../../widgets/SourceSheet.svelte';
  import EditorForm from './EditorForm.svelte';
  import { view } from './view.svelte.ts';

  const line = $derived(view.shown?.line);
  const located = new Query('project.locate', () =>
    view.shown?.file ? { file: view.shown.file } : null,
  );
  const paths = $derived(view.shown?.path ? [view.shown.path] : (located.value ?? []));
  const error = $derived.by(() => located.error ?? source.error);
  const path = $derived(paths.length === 1 ? paths[0] : undefined);

  let dialog = $state<'editor' | 'line' | null>(null);
  const source = new Query(
    'project.read',
    () => (void project.changes, path ? { path, line } : null),
    { keepAcross: ['line'] },
  );
  const file = $derived(source.value);
  const lastLine = $derived(file ? file.firstLine + file.lines.length - 1 : 0);
  const marked = $derived(file && line && line >= file.firstLine && line <= lastLine ? line : null);
  const onClose = (): unknown => (dialog = null);
  const launch = (): unknown => path && attempt(() => call('project.edit', { path, line }));
  const edit = (): unknown => (project.settings?.editor ? launch() : (dialog = 'editor'));

  $effect(() => {
    view.shownName = file?.name ?? null;
  });

  function goToLine(text: string): void {
    if (!/^[1-9]\d{0,8}$/.test(text))
      throw new SnoutError('INVALID_ARGUMENT', `"${text}" is not a line number.`);
    view.showFile(path!, Number(text));
  }

  offerCommands('project', () =>
    path && view.tab === 'files'
      ? [
          { title: 'Open this file in your editor', keys: 'E', run: edit },
          { title: 'Go to a line…', keys: 'Ctrl+G', run: () => (dialog = 'line') },
        ]
      : [],
  );
</script>

<!-- The file may have been edited while another window had the focus. -->
<svelte:window onfocus={() => source.refresh()} />

{#if paths.length > 1}
  <div class="page">
    <section>
      <h2>Which file is meant?</h2>
      <p class="muted">Only the end of its path is known, and {paths.length} files end so.</p>
      {#each paths as one (one)}
        <p>
          <button class="link mono wrap" onclick={() => view.showFile(one, line)}>{one}</button>
        </p>
      {/each}
    </section>
  </div>
{:else if !view.shown}
  <Empty icon={FileCode} title="Choose a file">
    A crash's frames, log lines and a build's errors open here too.
  </Empty>
{:else if error}
  <Failure message={error} />
{:else if file}
  {@const suffix = line ? `:${line}` : ''}
  <div class="path row">
    <span class="clip muted">
      <Copyable value={file.path + suffix} shown={(file.name ?? file.path) + suffix} />
    </span>
    {#if line && line > file.lineCount}
      <Badge tone="warning">it has only {plural(file.lineCount, 'line')} now</Badge>
    {/if}
    <span class="grow"></span>
    {#if file.lines.length < file.lineCount}
      <button class="link small nowrap" onclick={() => (dialog = 'line')}>
        Lines {file.firstLine} to {lastLine} of {file.lineCount}
      </button>
    {/if}
    <button class="button quiet" onclick={edit}><SquarePen /> Open in editor</button>
  </div>
  {#key file.path}
    <SourceSheet path={file.path} lines={file.lines} firstLine={file.firstLine} line={marked} />
  {/key}
{:else}
  <Loading title="Reading the file…" />
{/if}

{#if dialog === 'editor'}
  <Dialog title="Choose your editor" {onClose}>
    <EditorForm onSaved={() => (onClose(), launch())} />
  </Dialog>
{:else if dialog === 'line'}
  <Prompt title="Go to a line" label="Its number" action="Go" onSubmit={goToLine} {onClose} />
{/if}

<style>
  .path {
    flex: none;
    padding: 3px 8px 3px 12px;
    border-bottom: 1px solid var(--border);
  }
</style>
