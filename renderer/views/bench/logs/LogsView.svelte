<script lang="ts">
  import Plus from '@lucide/svelte/icons/plus';
  import ScrollText from '@lucide/svelte/icons/scroll-text';
  import X from '@lucide/svelte/icons/x';
  import type { LogSummary } from '../../../../app/bench/logs/view.ts';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call, on } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { chooseFiles } from '../../../shell/open-files.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import LogViewer from '../../../widgets/log/LogViewer.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';

  const listing = new Answer(
    () => ({}),
    (request) => call('logs.list', request),
  );
  let announced = $state.raw<LogSummary[]>();
  const logs = $derived(announced ?? listing.value);
  const wantedId = new Kept('logs.tab', 0);
  let wantedRow = $state<number>();
  let isAskingPath = $state(false);
  const viewers = $state<Record<number, LogViewer | null>>({});
  const current = $derived(logs?.find(({ id }) => id === wantedId.value) ?? logs?.at(-1));

  const open = (opening: Promise<LogSummary>): Promise<void> =>
    navigation.goAfter(
      'logs',
      opening.then(({ id }) => ({ logId: id })),
    );
  const openSample = (): unknown => attempt(() => open(call('logs.openSample', {})));
  const close = (): unknown => attempt(() => current && call('logs.close', { logId: current.id }));

  $effect(() => on('logs.listed', (listed) => (announced = listed)));

  navigation.receive('logs', ({ logId, row }) => {
    wantedId.value = logId;
    wantedRow = row;
  });
  $effect(() => {
    const viewer = viewers[wantedId.value];
    if (wantedRow === undefined || !viewer) return;
    viewer.goTo(wantedRow);
    wantedRow = undefined;
  });

  function revealTab(tabs: HTMLElement): void {
    void [current, navigation.current];
    tabs.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' });
  }

  offerCommands('logs', () => [
    { title: 'Follow a log by its path…', run: () => (isAskingPath = true) },
    { title: 'Open the sample log', run: openSample },
    ...(current ? [{ title: 'Close this log', run: close }] : []),
  ]);
</script>

{#if logs && current}
  <header class="row">
    <div class="tabs row" {@attach revealTab}>
      <Tabs
        label="Open logs"
        tabs={logs.map(({ id, name }) => ({ id, title: name }))}
        bind:selected={() => current.id, (id) => (wantedId.value = id)}
      />
    </div>
    <button class="button quiet" title="Open another log" onclick={chooseFiles}><Plus /></button>
    <span class="grow"></span>
    <button class="button quiet" onclick={() => (isAskingPath = true)}>Follow a path…</button>
    <!-- The second click of a double click would close the next log too. -->
    <button
      class="button quiet"
      title="Close {current.name}"
      onclick={({ detail }) => detail < 2 && close()}
    >
      <X />
    </button>
  </header>
  {#each logs as log (log.id)}
    <div class="column grow" role="tabpanel" aria-label={log.name} hidden={log.id !== current.id}>
      <LogViewer {log} view="logs" bind:this={viewers[log.id]} />
    </div>
  {/each}
{:else if logs}
  <Empty icon={ScrollText} title="Drop a log here">
    Snout decodes its tokens with the ELFs and token databases in the library, even those that come
    later. A file that is opened by its path is followed as it grows.
    {#snippet actions()}
      <button class="button primary" onclick={openSample}>Try the sample log</button>
      <button class="button" onclick={chooseFiles}>Open files…</button>
      <button class="button" onclick={() => (isAskingPath = true)}>Follow a path…</button>
    {/snippet}
  </Empty>
{:else if listing.error}
  <Failure message={listing.error} />
{:else}
  <Loading title="Looking for open logs…" />
{/if}

{#if isAskingPath}
  <Prompt
    title="Follow a log"
    browse="file"
    label="A file on the machine that runs Snout"
    action="Open"
    onSubmit={(path) => open(call('logs.open', { path }))}
    onClose={() => (isAskingPath = false)}
  />
{/if}

<style>
  header {
    flex: none;
    padding: 0 8px 0 16px;
    border-bottom: 1px solid var(--border);
    background: var(--surface-side);
  }
  .tabs {
    overflow-x: auto;
  }
</style>
