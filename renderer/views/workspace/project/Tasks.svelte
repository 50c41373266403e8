<script lang="ts">
  import Hammer from '@lucide/svelte/icons/hammer';
  import { untrack } from 'svelte';
  import type {
    ProjectSummary,
    TaskRun,
    ProjectTask,
  } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Split from '../../../widgets/Split.svelte';
  import RunBadge from './RunBadge.svelte';
  import TaskPane from './TaskPane.svelte';
  import { view } from './view.svelte.ts';

  const GROUPS: Record<string, ProjectTask['kind'][]> = {
    'Main tasks': ['setup', 'configure', 'build', 'test', 'clean'],
    Targets: ['target'],
    'Python packages': ['python'],
    Distributables: ['distributable'],
  };

  const { summary }: { summary: ProjectSummary } = $props();
  const list = new Query('project.tasks', () => (void project.changes, {}));
  // svelte-ignore state_referenced_locally
  const filter = new Kept(`tasks of ${summary.root}`, { search: '', group: '' }).value;
  const { search, group } = $derived(filter);
  const all = $derived(list.value?.tasks ?? []);
  const groups = $derived(
    Object.entries(GROUPS)
      .map(([title, kinds]) => ({ title, tasks: all.filter(({ kind }) => kinds.includes(kind)) }))
      .filter(({ tasks }) => tasks.length > 0),
  );
  const words = $derived(search.toLowerCase().split(/\s+/));
  const tasks = $derived(
    groups
      .flatMap((one) => (group === '' || group === one.title ? one.tasks : []))
      .filter(({ id, aliases }) =>
        words.every((word) => `${id} ${aliases}`.toLowerCase().includes(word)),
      ),
  );
  const targetBuild = $derived(new Map(list.value?.targetBuilds).get(view.target));
  const chosen = $derived(
    all.find(({ id }) => id === view.chosenTask) ??
      tasks.find(({ id }) => id === targetBuild) ??
      tasks.find(({ kind }) => kind === 'build') ??
      tasks[0],
  );
  const lastRunOf = (task: ProjectTask): TaskRun | undefined =>
    project.runs.find(({ taskId }) => taskId === task.id);

  $effect(() => {
    const wanted = project.runs.find(({ id }) => id === project.wantedRun);
    if (wanted) untrack(() => ([view.chosenTask, project.wantedRun] = [wanted.taskId, undefined]));
  });

  function run({ id: task }: ProjectTask): void {
    [view.chosenTask, view.tab] = [task, 'tasks'];
    const start = (): Promise<unknown> => call('project.run', { task });
    if (summary.isTrusted) void attempt(start);
    else view.afterTrust = start;
  }

  offerCommands('project', () => [
    ...(chosen
      ? [{ title: `Run the chosen task, ${chosen.id}`, keys: 'Ctrl+B', run: () => run(chosen) }]
      : []),
    ...all
      .filter(({ kind }) => GROUPS['Main tasks']!.includes(kind))
      .map((task) => ({ title: `Run ${task.id}`, run: () => run(task) })),
    ...project.runs
      .filter(({ result }) => !result)
      .map(({ id, taskId }) => ({
        title: `Cancel ${taskId}`,
        run: () => call('project.cancel', { id }),
      })),
  ]);
</script>

{#if list.value?.problems.length}
  <div class="callouts">
    <Callout tone="warning">
      {#each list.value.problems as problem, index (index)}<p class="wrap">{problem}</p>{/each}
    </Callout>
  </div>
{/if}
{#if list.error}
  <Failure message={list.error} />
{:else if !list.value}
  <Loading title="Looking for builds…" />
{:else if all.length === 0}
  <Empty icon={Hammer} title="This folder has no tasks">
    There is no Bazel, GN, CMake or Make build at its top. Build as you always do, and Snout still
    picks up the outputs.
  </Empty>
{:else}
  <Split name="project tasks" initial={34}>
    {#snippet first()}
      <div class="side column grow">
        <div class="filters row">
          <input
            class="grow"
            type="search"
            aria-label="Find a task"
            placeholder="Find a task"
            bind:value={filter.search}
          />
          <select aria-label="Kind of task" bind:value={filter.group}>
            <option value="">All tasks</option>
            {#each groups as { title } (title)}<option>{title}</option>{/each}
          </select>
        </div>
        <!-- The list inside has the focus; this is its action. -->
        <!-- svelte-ignore a11y_no_static_element_interactions -->
        <div class="column grow" onkeydown={({ key }) => key === 'Enter' && chosen && run(chosen)}>
          <ListBox
            label="Tasks"
            items={tasks}
            rowHeight={25}
            selected={tasks.findIndex(({ id }) => id === chosen?.id)}
            onSelect={(index) => (view.chosenTask = tasks[index]!.id)}
          >
            {#snippet row(task: ProjectTask)}
              {@const last = lastRunOf(task)}
              {@const isPart = task.pythonPackage !== null && task.pythonPackage !== task.name}
              <div class="row" title={task.description || task.name}>
                <span class="mono clip" class:part={isPart && search === ''}>
                  {isPart && search === ''
                    ? task.name.slice(task.pythonPackage!.length)
                    : task.name}
                </span>
                <span class="muted small clip grow">{task.description}</span>
                {#if last}<RunBadge run={last} />{/if}
                <span class="place muted small clip">{task.place}</span>
              </div>
            {/snippet}
            {#snippet footer()}
              {#if tasks.length === 0}<p class="filters muted">No task fits.</p>{/if}
            {/snippet}
          </ListBox>
        </div>
      </div>
    {/snippet}
    {#snippet second()}
      {#if chosen}<TaskPane task={chosen} run={lastRunOf(chosen)} onRun={() => run(chosen)} />{/if}
    {/snippet}
  </Split>
{/if}

<style>
  .part {
    padding-left: 16px;
  }
  .place {
    flex: none;
    max-width: 35%;
  }
</style>
