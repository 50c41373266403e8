<script lang="ts">
  import { onMount } from 'svelte';
  import { messageOf } from '../app/base/error.ts';
  import { MENU_COMMANDS } from '../app/contract/menu-commands.ts';
  import { connectSimulator } from './shell/bench.svelte.ts';
  import { call, on } from './shell/channels.svelte.ts';
  import { offerCommands, runCommand, runShortcut } from './shell/commands.svelte.ts';
  import DropZone from './shell/DropZone.svelte';
  import InspectSelection from './shell/InspectSelection.svelte';
  import { keysOfView, navigation, type ViewId } from './shell/navigation.svelte.ts';
  import { attempt, notify } from './shell/notices.svelte.ts';
  import Notices from './shell/Notices.svelte';
  import { chooseFile, chooseFiles, openPaths, openSamples } from './shell/open-files.svelte.ts';
  import OpenAsRam from './shell/OpenAsRam.svelte';
  import Palette from './shell/Palette.svelte';
  import PasteZone from './shell/paste/PasteZone.svelte';
  import { preferences } from './shell/preferences.svelte.ts';
  import Rail from './shell/Rail.svelte';
  import { ramDialog } from './shell/ram-dialog.svelte.ts';
  import StatusBar from './shell/StatusBar.svelte';
  import { VIEWS } from './views.ts';
  import Failure from './widgets/Failure.svelte';
  import Loading from './widgets/Loading.svelte';
  import Prompt from './widgets/Prompt.svelte';

  const THEMES = { system: 'Theme: follow the system', light: 'Theme: light', dark: 'Theme: dark' };
  /** Starting another worker sooner would slow the first view. */
  const FIRST_VIEW_MS = 1500;
  let dialog = $state<'palette' | 'path' | 'backup' | null>(null);

  $effect(() => {
    document.documentElement.dataset['theme'] = preferences.get('theme', 'system');
  });

  onMount(() => {
    const takeFiles = (): void =>
      void attempt(async () => openPaths(await call('session.takeFiles', {})));
    takeFiles();
    // Devices, imports and tasks go on while a window reloads.
    void attempt(() => call('session.announceStatus', {}));
    // A run that was cut short may have left crashes to regroup. The views report a broken store.
    setTimeout(() => void call('jobs.reanalyse', {}).catch(() => {}), FIRST_VIEW_MS);
    return on('session.filesWaiting', takeFiles);
  });

  $effect(() => on('session.command', runCommand));
  $effect(() => on('session.laneStopped', (message) => notify('danger', message)));

  /** Tab goes on from the start of the view that is shown, unless the view has placed the focus itself. */
  function takeFocus(view: ViewId, start: HTMLElement): void {
    if (navigation.current === view && !start.parentElement!.matches(':focus-within'))
      start.focus();
  }

  const backUp = (path: string): void =>
    void attempt(async () =>
      notify('success', `Backed up to ${await call('jobs.backUp', { path })}.`),
    );

  offerCommands(null, () => [
    { title: MENU_COMMANDS.openFiles, keys: 'Ctrl+O', run: chooseFiles },
    { title: 'Open a file or folder by its path…', run: () => (dialog = 'path') },
    {
      title: 'Open a RAM image…',
      run: () => chooseFile((path) => Object.assign(ramDialog, { path, registersPath: undefined })),
    },
    { title: MENU_COMMANDS.simulator, run: connectSimulator },
    { title: MENU_COMMANDS.samples, run: openSamples },
    { title: MENU_COMMANDS.backUp, run: () => (dialog = 'backup') },
    ...VIEWS.map(({ id, title }, index) => ({
      title: `Go to ${title}`,
      keys: keysOfView(index),
      run: () => navigation.choose(id),
    })),
    ...Object.entries(THEMES).map(([theme, title]) => ({
      title,
      run: () => preferences.set('theme', theme),
    })),
    { title: MENU_COMMANDS.palette, keys: 'Ctrl+K', run: () => (dialog = 'palette') },
  ]);
</script>

<svelte:window onkeydown={runShortcut} />

<div class="window column">
  <div class="body grow">
    <Rail views={VIEWS} />
    {#each VIEWS.filter(({ id }) => navigation.visited.includes(id)) as view (view.id)}
      <main class="column grow" aria-label={view.title} hidden={navigation.current !== view.id}>
        <span tabindex="-1" {@attach (start) => takeFocus(view.id, start)}></span>
        {#await view.load()}
          <Loading title="Opening {view.title}…" />
        {:then { default: View }}
          <svelte:boundary onerror={(error) => reportError(error)}>
            <View />
            {#snippet failed(error, retry)}<Failure
                message={messageOf(error)}
                onRetry={retry}
              />{/snippet}
          </svelte:boundary>
        {:catch}
          <Failure message="This view did not load. Start Snout again." />
        {/await}
      </main>
    {/each}
  </div>
  <StatusBar onPalette={() => (dialog = 'palette')} />
</div>

<Notices />
<InspectSelection />
<DropZone />
<PasteZone />
{#if ramDialog.path !== null}
  {#key ramDialog.path}<OpenAsRam
      path={ramDialog.path}
      bind:registersPath={ramDialog.registersPath}
      onClose={() => (ramDialog.path = null)}
    />{/key}
{/if}
{#if dialog === 'palette'}
  <Palette onClose={() => (dialog = null)} />
{:else if dialog === 'path'}
  <Prompt
    title="Open by path"
    browse="file"
    label="A file or folder on the machine that runs Snout"
    action="Open"
    onSubmit={(path) => void openPaths([path])}
    onClose={() => (dialog = null)}
  />
{:else if dialog === 'backup'}
  <Prompt
    title="Back up the store"
    label="A new folder on the machine that runs Snout. The command “snout store restore” brings it back."
    action="Back up"
    browse="new-file"
    onSubmit={backUp}
    onClose={() => (dialog = null)}
  />
{/if}

<style>
  .window {
    height: 100%;
  }
  main > span {
    outline: none;
  }
  .body {
    display: flex;
  }
</style>
