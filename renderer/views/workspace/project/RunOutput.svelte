<!-- One run's output. It follows the end, until the user scrolls away from it. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import { plural } from '../../../../app/base/text.ts';
  import { diagnosticIn, severityIn } from '../../../../app/workspace/project/build-output.ts';
  import { MAX_KEPT_LINES, type TaskRun } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt, copy } from '../../../shell/notices.svelte.ts';
  import OpenSource from '../../../widgets/OpenSource.svelte';

  const STEP = 1000;
  const { run }: { run: TaskRun } = $props();
  let kept = $state.raw({ first: 0, lines: [] as string[] });
  let limit = $state(STEP);
  /** The end of what is drawn while the user reads earlier lines, so that they hold still. */
  let heldEnd = $state<number>();
  let viewport: HTMLElement;
  let isFetching = false;
  const total = $derived(kept.first + kept.lines.length);
  const end = $derived(Math.max(kept.first, heldEnd ?? total));
  const start = $derived(Math.max(kept.first, end - limit));
  const drawn = $derived(kept.lines.slice(start - kept.first, end - kept.first));

  async function catchUp(): Promise<void> {
    if (isFetching) return;
    isFetching = true;
    await attempt(async () => {
      const { id } = run;
      while (total < run.lineCount && viewport?.isConnected) {
        const more = await call('project.output', { id, from: total });
        const lines = (more.first === total ? kept.lines.concat(more.lines) : more.lines).slice(
          -MAX_KEPT_LINES,
        );
        kept = { first: more.first + more.lines.length - lines.length, lines };
        if (!viewport?.isConnected || more.lines.length === 0) break;
      }
    });
    isFetching = false;
  }

  $effect(() => {
    if (run.lineCount > 0) untrack(() => void catchUp());
  });

  $effect(() => {
    void [drawn, run.result];
    if (untrack(() => heldEnd) === undefined) viewport.scrollTop = viewport.scrollHeight;
  });

  function onscroll(): void {
    const isAtEnd = viewport.scrollHeight - viewport.scrollTop - viewport.clientHeight < 8;
    heldEnd = isAtEnd ? undefined : (heldEnd ?? total);
  }
</script>

<!-- The keyboard needs the focus here to scroll. -->
<!-- svelte-ignore a11y_no_noninteractive_tabindex -->
<div
  class="output mono grow"
  role="region"
  aria-label="Output"
  tabindex="0"
  bind:this={viewport}
  {onscroll}
>
  {#if start > kept.first}
    <button class="link" onclick={() => (limit += 4 * STEP)}>
      Show earlier lines ({start - kept.first})
    </button>
  {:else if start > 0}
    <p class="muted">The first {plural(start, 'line')} are no longer kept.</p>
  {/if}
  {#each drawn as text, index (start + index)}
    {@const at = diagnosticIn(text)}
    <!-- prettier-ignore -->
    <div class="wrap {severityIn(text)}" class:muted={text.startsWith('$ ')}>{#if at}{at.before}<OpenSource file={at.file} line={at.line} label={at.place} />{at.after}{:else}{text || ' '}{/if}</div>
  {/each}
</div>
{#if run.result}
  <div class="foot row small">
    <span class="grow wrap" class:error={run.result.message} role="status">
      {run.result.message ?? ''}
    </span>
    <span class="muted nowrap">{plural(run.lineCount, 'line')}</span>
    <button class="link" onclick={() => copy(kept.lines.join('\n'), 'the output')}>Copy</button>
  </div>
{/if}

<style>
  .output {
    padding: 8px 16px;
    overflow: auto;
    line-height: 18px;
  }
  .foot {
    flex: none;
    padding: 6px 16px;
    border-top: 1px solid var(--border);
  }
  .error {
    color: var(--danger);
  }
  .warning {
    color: var(--warning);
  }
</style>
