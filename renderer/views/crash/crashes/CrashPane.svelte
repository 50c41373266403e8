<script lang="ts">
  import ArrowLeft from '@lucide/svelte/icons/arrow-left';
  import Copy from '@lucide/svelte/icons/copy';
  import ScrollText from '@lucide/svelte/icons/scroll-text';
  import { chooseCore } from '../../../../app/crash/analysis/choose-core.ts';
  import { withRelated } from '../../../../app/crash/analysis/related.ts';
  import { renderReport } from '../../../../app/crash/analysis/render.ts';
  import { hungThreads } from '../../../../app/crash/analysis/wait-text.ts';
  import { showCapture } from '../../../shell/bench.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt, copy } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { provideAddressLinks } from '../../../widgets/address-links.ts';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import Backtrace from './Backtrace.svelte';
  import Trace from './data/Trace.svelte';
  import Details from './Details.svelte';
  import Diagnosis from './Diagnosis.svelte';
  import HeapTab from './heap/HeapTab.svelte';
  import Hang from './Hang.svelte';
  import LinesBefore from './LinesBefore.svelte';
  import Logs from './Logs.svelte';
  import MemoryTab from './memory/MemoryTab.svelte';
  import StackTab from './memory/StackTab.svelte';
  import { Trail } from './memory/trail.svelte.ts';
  import Registers from './Registers.svelte';
  import Threads from './Threads.svelte';
  import Globals from './variables/Globals.svelte';

  /** `isLate` says that another crash is on its way. */
  const props: { id: number; isLate: boolean } = $props();
  // Unlike a prop, this changes only with its value, so a crash is asked for once.
  const id = $derived(props.id);
  const crash = new Query('triage.crash', () => ({ id }), { keepAcross: ['id'] });
  const cores = $derived(crash.value ? withRelated(crash.value.report) : []);
  let chosenCore = $state({ crashId: 0, index: 0 });
  // The group is that of the first core that failed.
  const coreIndex = $derived(
    !crash.value
      ? 0
      : chosenCore.crashId === crash.value.id
        ? chosenCore.index
        : chooseCore(crash.value.report),
  );
  const report = $derived(cores[coreIndex]);
  const place = $derived({ crashId: crash.request?.id ?? id, core: coreIndex });

  const placeKey = $derived(`${place.crashId}/${place.core}`);
  const keptTab = new Kept('crashes.part', 'backtrace');
  const trail = new Trail(keptTab.value, () => placeKey);
  $effect(() => void (keptTab.value = trail.here.tab));
  const showStack = (thread: number | null, address?: number): void =>
    trail.follow({ tab: 'stack', focus: { thread, address } });
  provideAddressLinks({
    open: (address) => trail.follow({ tab: 'memory', address }),
    excludes: (value) => value === report?.reasonToken,
  });

  const linesBefore = $derived(
    crash.value?.printed?.linesBefore ? crash.value.printed.linesBefore.split('\n').length : 0,
  );
  const tabs = $derived([
    { id: 'backtrace', title: 'Backtrace' },
    { id: 'threads', title: 'Threads', count: report?.threads.length },
    { id: 'registers', title: 'Registers' },
    { id: 'stack', title: 'Stack' },
    { id: 'memory', title: 'Memory' },
    { id: 'globals', title: 'Globals' },
    { id: 'logs', title: 'Logs', count: report?.logs.length || linesBefore },
    ...(report?.heaps.length ? [{ id: 'heap', title: 'Heap' }] : []),
    ...(report?.traceData ? [{ id: 'trace', title: 'Trace' }] : []),
    { id: 'details', title: 'Tags and details' },
  ]);

  // A crash that lacks the chosen tab shows its backtrace.
  const tab = $derived(
    tabs.some((one) => one.id === trail.here.tab) ? trail.here.tab : 'backtrace',
  );

  /** Where the log itself is gone, the store's copy of its last lines is shown. */
  async function showLog(): Promise<void> {
    const { id: crashId, log, printed } = crash.value!;
    const openFile = (): unknown =>
      navigation.goAfter('logs', call('logs.openAtCrash', { crashId }));
    const isShown = log
      ? await showCapture(log.captureId, log.row)
      : printed?.path && (await attempt(openFile));
    if (!isShown && printed) trail.choose('logs');
  }

  const copyText = (): unknown =>
    cores[0] && copy(renderReport(cores[0], 'text'), 'the report as text');
  const copyMarkdown = (): unknown =>
    cores[0] && copy(renderReport(cores[0], 'markdown'), 'the report as Markdown');

  offerCommands('crashes', () => [
    ...tabs.map(({ id, title }, index) => ({
      title: `Show ${title.toLowerCase()}`,
      keys: String(index + 1),
      run: () => trail.choose(id),
    })),
    ...(trail.canGoBack
      ? [{ title: 'Go back from the link', keys: 'Backspace', run: () => trail.back() }]
      : []),
    { title: 'Copy the report as text', run: copyText },
    { title: 'Copy the report as Markdown', run: copyMarkdown },
  ]);
</script>

{#if crash.error}
  <Failure message={crash.error} />
{:else if crash.value && report}
  <div class="column grow" class:late={props.isLate || crash.isLate}>
    <div class="top column">
      {#if cores.length > 1}
        <div class="row" role="group" aria-label="Cores">
          <h2>Cores</h2>
          {#each cores as core, index (index)}
            <button
              class="button"
              aria-pressed={index === coreIndex}
              onclick={() => (chosenCore = { crashId: place.crashId, index })}
            >
              {core.device ?? core.project ?? `Core ${index}`}
            </button>
          {/each}
        </div>
      {/if}
      <Diagnosis {report} />
    </div>
    <div class="tabs row">
      <Tabs
        label="Parts of the crash"
        {tabs}
        bind:selected={() => tab, (chosen) => trail.choose(chosen)}
      />
      <span class="grow"></span>
      {#if trail.canGoBack}
        <button
          class="button quiet link"
          title="Back (Backspace)"
          aria-label="Back"
          onclick={() => trail.back()}
        >
          <ArrowLeft />
        </button>
      {/if}
      {#if crash.value.log || crash.value.printed}
        <button
          class="button quiet link"
          aria-label="Log before the crash"
          title="Log before the crash"
          onclick={showLog}
        >
          <ScrollText /><span class="wordy">Log before the crash</span>
        </button>
      {/if}
      <button
        class="button quiet muted"
        aria-label="Copy as text"
        title="Copy as text"
        onclick={copyText}
      >
        <Copy /><span class="roomy">Text</span>
      </button>
      <button
        class="button quiet muted roomy"
        aria-label="Copy as Markdown"
        title="Copy as Markdown"
        onclick={copyMarkdown}
      >
        <Copy class="wordy" />Markdown
      </button>
    </div>
    {#key placeKey}
      <!-- The tab that a link was followed from is kept, so that going back finds it as it was. -->
      {#each new Set([trail.origin ?? tab, tab]) as part (part)}
        <div class="column grow" hidden={part !== tab}>
          {#if part === 'backtrace' && hungThreads(report).length > 0}
            <Hang {report} {place} />
          {:else if part === 'backtrace'}
            <Backtrace
              place={{ ...place, thread: null }}
              frames={report.crashFrames}
              end={report.crashEnd}
              guesses={report.crashStackScan}
              culprit={report.diagnosis.frame}
              advice={report.advice}
            />
          {:else if part === 'threads'}
            <Threads {report} {place} onShowStack={showStack} />
          {:else if part === 'stack'}
            <StackTab {place} bind:focus={trail.here.focus} />
          {:else if part === 'memory'}
            <MemoryTab {place} bind:address={trail.here.address} onShowStack={showStack} />
          {:else if part === 'globals'}
            <Globals {place} />
          {:else if part === 'heap'}
            <HeapTab {place} heaps={report.heaps} />
          {:else if part === 'trace'}
            <Trace {place} />
          {:else if part === 'registers'}
            <Registers {report} />
          {:else if part === 'logs' && crash.value.printed && report.logs.length === 0}
            <LinesBefore printed={crash.value.printed} />
          {:else if part === 'logs'}
            <Logs logs={report.logs} />
          {:else}
            <Details {report} {place} source={crash.value.source} />
          {/if}
        </div>
      {/each}
    {/key}
  </div>
{:else}
  <Loading title="Unwinding the crash…" />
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
    container-type: inline-size;
    flex-wrap: wrap;
    gap: 0 2px;
  }
  @container (width < 1000px) {
    .tabs :global([role='tablist']) {
      gap: 12px;
    }
    .tabs :global(.wordy) {
      display: none;
    }
  }
  @container (width < 840px) {
    .tabs :global([role='tablist']) {
      gap: 9px;
    }
    /* The palette has these too. */
    .roomy {
      display: none;
    }
  }
</style>
