<script lang="ts">
  import FolderCode from '@lucide/svelte/icons/folder-code';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { openProject, project } from '../../../shell/project.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import FolderBox from '../../../widgets/FolderBox.svelte';
  import Split from '../../../widgets/Split.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import FileTree from './FileTree.svelte';
  import FileViewer from './FileViewer.svelte';
  import Outputs from './Outputs.svelte';
  import ProjectHeader from './ProjectHeader.svelte';
  import Settings from './Settings.svelte';
  import Tasks from './Tasks.svelte';
  import TrustDialog from './TrustDialog.svelte';
  import { TABS, view } from './view.svelte.ts';

  const { summary } = $derived(project);

  const openSample = async (): Promise<boolean> =>
    openProject(await call('project.makeSample', {}));

  navigation.receive('project', ({ folder, file, line }) => {
    if (folder) void openProject(folder);
    if (file) view.showPlace(file, line);
  });

  $effect(() => {
    if (project.wantedRun !== undefined) view.tab = 'tasks';
  });

  $effect(() => view.enter(project.root));

  offerCommands('project', () =>
    summary
      ? [
          { title: 'Refresh the project', run: () => call('project.refresh', {}) },
          ...summary.targets.map(({ name, displayName }) => ({
            title: `Use the target ${displayName}`,
            run: () => view.pickTarget(name),
          })),
          ...TABS.map(({ id, title }) => ({
            title: `Show the project's ${title.toLowerCase()}`,
            run: () => (view.tab = id),
          })),
        ]
      : [],
  );
</script>

{#if summary}
  <ProjectHeader {summary}>
    <Tabs label="Project" tabs={[...TABS]} bind:selected={view.tab} />
  </ProjectHeader>
  {#key summary.root}
    <div class="column grow" hidden={view.tab !== 'files'}>
      <Split name="project files" initial={30}>
        {#snippet first()}<FileTree {summary} />{/snippet}
        {#snippet second()}<FileViewer />{/snippet}
      </Split>
    </div>
    <div class="column grow" hidden={view.tab !== 'tasks'}><Tasks {summary} /></div>
    {#if view.tab === 'outputs'}<Outputs {summary} />{/if}
    {#if view.tab === 'settings'}<Settings {summary} />{/if}
  {/key}
  {#if view.afterTrust}<TrustDialog {summary} />{/if}
{:else if view.shown}
  <header class="toolbar">
    <h1 class="grow">Project</h1>
    <button class="button" onclick={() => (view.shown = undefined)}>Close the file</button>
    <button class="button" onclick={() => (project.isChoosing = true)}>Open a project…</button>
  </header>
  <FileViewer />
{:else if project.isLoading}
  <Loading title="Opening the project…" />
{:else}
  {#if project.error}
    <div class="callouts">
      <Alert tone="warning" message="The last project did not open. {project.error}">
        {#snippet actions()}
          <button class="button" onclick={() => project.changes++}>Try again</button>
          <button class="button" onclick={() => attempt(() => call('project.close', {}))}>
            Forget it
          </button>
        {/snippet}
      </Alert>
    </div>
  {/if}
  <Empty icon={FolderCode} title="Open your firmware's checkout">
    Snout finds its ELFs and tokens, keeps each new build for the crashes to come, and lists its
    Bazel, GN and CMake tasks. Opening a folder runs nothing in it.
    {#snippet actions()}<div class="choices column">
        <button class="button" onclick={() => attempt(openSample)}>Try the sample project</button>
        <div class="box"><FolderBox /></div>
      </div>{/snippet}
  </Empty>
{/if}

<style>
  .choices {
    gap: 14px;
    align-items: center;
  }
  /* The completions hang below it, so that it holds still while they come and go. */
  .box {
    height: var(--control-height);
  }
</style>
