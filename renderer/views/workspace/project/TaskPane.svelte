<script lang="ts">
  import Play from '@lucide/svelte/icons/play';
  import Square from '@lucide/svelte/icons/square';
  import { showCommand } from '../../../../app/workspace/project/task.ts';
  import type { TaskRun, ProjectTask } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import RunBadge from './RunBadge.svelte';
  import RunOutput from './RunOutput.svelte';

  const { task, run, onRun }: { task: ProjectTask; run: TaskRun | undefined; onRun: () => void } =
    $props();
  const cancel = (id: number): unknown => attempt(() => call('project.cancel', { id }));
</script>

<div class="toolbar">
  <strong class="mono clip" title={task.id}>{task.name}</strong>
  <span class="muted clip grow">{task.description}</span>
  {#if run?.result}
    <span class="muted small nowrap">{(run.result.milliseconds / 1000).toFixed(1)} s</span>
  {:else if run && run.progress !== null}
    <progress value={run.progress} aria-label="Progress"></progress>
  {/if}
  {#if run}<RunBadge {run} />{/if}
  {#if run && !run.result}
    <button class="button" onclick={() => cancel(run.id)}><Square /> Cancel</button>
  {:else}
    <button class="button primary" onclick={onRun}><Play /> Run</button>
  {/if}
</div>
{#if run}
  {#key run.id}<RunOutput {run} />{/key}
{:else}
  <div class="page">
    <section>
      <h2>It will run, in the project's root</h2>
      {#each task.commands as command, index (index)}<pre class="block wrap">{showCommand(
            command,
          )}</pre>{/each}
    </section>
  </div>
{/if}
