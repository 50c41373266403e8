<script lang="ts">
  import Copy from '@lucide/svelte/icons/copy';
  import ScrollText from '@lucide/svelte/icons/scroll-text';
  import { hasFailed, withRelated } from '../../../app/crash/related.ts';
  import { renderReport } from '../../../app/crash/render.ts';
  import { showCapture } from '../../shell/bench.svelte.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import { copy } from '../../shell/notices.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import Failure from '../../widgets/Failure.svelte';
  import Tabs from '../../widgets/Tabs.svelte';
  import Backtrace from './Backtrace.svelte';
  import Trace from './data/Trace.svelte';
  import Details from './Details.svelte';
  import Diagnosis from './Diagnosis.svelte';
  import Logs from './Logs.svelte';
  import Registers from './Registers.svelte';
  import Threads from './Threads.svelte';
  import Globals from './variables/Globals.svelte';

  const { id }: { id: number } = $props();
  const crash = new Query('triage.crash', () => ({ id }));
  const cores = $derived(crash.value ? withRelated(crash.value.report) : []);
  let chosenCore = $state({ crashId: 0, index: 0 });
  // The group is that of the first core that failed.
  const coreIndex = $derived(
    chosenCore.crashId === crash.value?.id
      ? chosenCore.index
      : Math.max(0, cores.findIndex(hasFailed)),
  );
  const report = $derived(cores[coreIndex]);
  const place = $derived({ crashId: crash.value?.id ?? id, core: coreIndex });

  let tab = $state('backtrace');
  const tabs = $derived([
    { id: 'backtrace', title: 'Backtrace' },
    { id: 'threads', title: 'Threads', count: report?.threads.length },
    { id: 'registers', title: 'Registers' },
    { id: 'globals', title: 'Globals' },
    { id: 'logs', title: 'Logs', count: report?.logs.length },
    ...(report?.traceData ? [{ id: 'trace', title: 'Trace' }] : []),
    { id: 'details', title: 'Tags and details' },
  ]);

  const copyText = (): unknown =>
    cores[0] && copy(renderReport(cores[0], 'text'), 'the report as text');
  const copyMarkdown = (): unknown =>
    cores[0] && copy(renderReport(cores[0], 'markdown'), 'the report as Markdown');

  offerCommands('crashes', () => [
    ...tabs.map(({ id, title }, index) => ({
      title: `Show ${title.toLowerCase()}`,
      keys: String(index + 1),
      run: () => (tab = id),
    })),
    { title: 'Copy the report as text', run: copyText },
    { title: 'Copy the report as Markdown', run: copyMarkdown },
  ]);
</script>

{#if crash.error}
  <Failure message={crash.error} />
{:else if crash.value && report}
  <div class="top column">
    {#if cores.length > 1}
      <div class="row" role="group" aria-label="Cores">
        <h3>Cores</h3>
        {#each cores as core, index (index)}
          <button
            class="button"
            aria-pressed={index === coreIndex}
            onclick={() => (chosenCore = { crashId: id, index })}
          >
            {core.device ?? core.project ?? `Core ${index}`}
          </button>
        {/each}
      </div>
    {/if}
    <Diagnosis {report} />
  </div>
  <div class="tabs row">
    <Tabs label="Parts of the crash" {tabs} bind:selected={tab} />
    <span class="grow"></span>
    {#if crash.value.log}
      {@const { captureId, row } = crash.value.log}
      <button class="button quiet link" onclick={() => showCapture(captureId, row)}>
        <ScrollText />Log before the crash
      </button>
    {/if}
    <button class="button quiet muted" aria-label="Copy as text" onclick={copyText}>
      <Copy />Text
    </button>
    <button class="button quiet muted" aria-label="Copy as Markdown" onclick={copyMarkdown}>
      <Copy />Markdown
    </button>
  </div>
  {#key `${crash.value.id}/${coreIndex}`}
    {#if tab === 'backtrace'}
      <Backtrace
        place={{ ...place, thread: null }}
        frames={report.crashFrames}
        end={report.crashEnd}
        guesses={report.crashStackScan}
        culprit={report.diagnosis.frame}
      />
    {:else if tab === 'threads'}
      <Threads {report} {place} />
    {:else if tab === 'globals'}
      <Globals {place} />
    {:else if tab === 'trace'}
      <Trace {place} />
    {:else if tab === 'registers'}
      <Registers {report} />
    {:else if tab === 'logs'}
      <Logs logs={report.logs} />
    {:else}
      <Details {report} {place} source={crash.value.source} />
    {/if}
  {/key}
{/if}

<style>
  .top {
    flex: none;
    gap: 8px;
    max-height: 45%;
    padding: 12px 16px 4px;
    overflow: auto;
  }
  .top > .row {
    flex: none;
    flex-wrap: wrap;
    max-height: 64px;
    overflow: auto;
  }
  .tabs {
    flex: none;
    padding: 0 12px 0 16px;
    border-bottom: 1px solid var(--border);
  }
</style>
