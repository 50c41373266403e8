<!-- The project's part of the status bar, and the dialog that opens a project from any view. -->
<script lang="ts">
  import FolderCode from '@lucide/svelte/icons/folder-code';
  import { baseName } from '../../app/base/text.ts';
  import Badge from '../widgets/Badge.svelte';
  import Dialog from '../widgets/Dialog.svelte';
  import FolderBox from '../widgets/FolderBox.svelte';
  import { call } from './channels.svelte.ts';
  import { offerCommands } from './commands.svelte.ts';
  import { navigation } from './navigation.svelte.ts';
  import { attempt } from './notices.svelte.ts';
  import { project } from './project.svelte.ts';

  const { summary } = $derived(project);
  const target = $derived(summary?.targets.find(({ isCurrent }) => isCurrent));
  const close = (): unknown => (project.isChoosing = false);

  function showRun(id: number): void {
    project.wantedRun = id;
    navigation.go('project');
  }

  offerCommands(null, () => [
    { title: 'Open a project…', run: () => (project.isChoosing = true) },
    ...(summary ? [{ title: 'Close the project', run: () => call('project.close', {}) }] : []),
  ]);
</script>

{#if summary}
  <button class="row" title={summary.root} onclick={() => navigation.go('project')}>
    <FolderCode />
    <span class="clip">{baseName(summary.root)}{target ? ` · ${target.displayName}` : ''}</span>
    {#if summary.refresh.status === 'failed'}<Badge tone="danger">refresh failed</Badge>
    {:else if summary.refresh.status === 'running'}<Badge>refreshing</Badge>{/if}
  </button>
{:else if project.error && project.settings?.lastProject}
  <button title={project.error} onclick={() => navigation.go('project')}>
    <Badge tone="warning">the last project did not open</Badge>
  </button>
{/if}
{#each project.runs.filter(({ result }) => !result) as { id, taskId, progress } (id)}
  <span class="row">
    <button class="clip" onclick={() => showRun(id)}>{taskId}</button>
    {#if progress !== null}<progress value={progress} aria-label={taskId}></progress>{/if}
    <button
      class="link"
      aria-label="Cancel {taskId}"
      onclick={() => attempt(() => call('project.cancel', { id }))}
    >
      Cancel
    </button>
  </span>
{/each}

{#if project.isChoosing}
  <Dialog title="Open a project" onClose={close}><FolderBox onOpened={close} /></Dialog>
{/if}

<style>
  button.row {
    gap: 5px;
  }
  progress {
    width: 110px;
  }
</style>
