<script lang="ts">
  import { onMount } from 'svelte';
  import { connectSimulator } from './shell/bench.svelte.ts';
  import { call, on } from './shell/channels.svelte.ts';
  import { offerCommands, runShortcut } from './shell/commands.svelte.ts';
  import DropZone from './shell/DropZone.svelte';
  import InspectSelection from './shell/InspectSelection.svelte';
  import { navigation } from './shell/navigation.svelte.ts';
  import { attempt } from './shell/notices.svelte.ts';
  import Notices from './shell/Notices.svelte';
  import { chooseFiles, openPaths, openSamples } from './shell/open-files.svelte.ts';
  import Palette from './shell/Palette.svelte';
  import { preferences } from './shell/preferences.svelte.ts';
  import Rail from './shell/Rail.svelte';
  import StatusBar from './shell/StatusBar.svelte';
  import { VIEWS } from './views.ts';
  import Prompt from './widgets/Prompt.svelte';

  const THEMES = { system: 'Theme: follow the system', light: 'Theme: light', dark: 'Theme: dark' };
  let dialog = $state<'palette' | 'path' | null>(null);

  $effect(() => {
    document.documentElement.dataset['theme'] = preferences.get('theme', 'system');
  });

  onMount(() => {
    const takeFiles = (): void =>
      void attempt(async () => openPaths(await call('session.takeFiles', {})));
    takeFiles();
    // A run that was cut short may have left crashes to regroup. The views report a broken store.
    call('jobs.reanalyse', {}).catch(() => {});
    return on('session.filesWaiting', takeFiles);
  });

  offerCommands(null, () => [
    { title: 'Open files…', keys: 'Ctrl+O', run: chooseFiles },
    { title: 'Open a file or folder by its path…', run: () => (dialog = 'path') },
    { title: 'Connect the simulated board', run: connectSimulator },
    { title: 'Add the sample crashes', run: openSamples },
    ...VIEWS.map(({ id, title }, index) => ({
      title: `Go to ${title}`,
      keys: `Alt+${index + 1}`,
      run: () => navigation.go(id),
    })),
    ...Object.entries(THEMES).map(([theme, title]) => ({
      title,
      run: () => preferences.set('theme', theme),
    })),
    { title: 'Show all commands', keys: 'Ctrl+K', run: () => (dialog = 'palette') },
  ]);
</script>

<svelte:window onkeydown={runShortcut} />

<div class="window column">
  <div class="body grow">
    <Rail views={VIEWS} />
    {#each VIEWS.filter(({ id }) => navigation.visited.includes(id)) as view (view.id)}
      <main class="column grow" aria-label={view.title} hidden={navigation.current !== view.id}>
        {#await view.load() then { default: View }}<View />{/await}
      </main>
    {/each}
  </div>
  <StatusBar onPalette={() => (dialog = 'palette')} />
</div>

<Notices />
<InspectSelection />
<DropZone />
{#if dialog === 'palette'}
  <Palette onClose={() => (dialog = null)} />
{:else if dialog === 'path'}
  <Prompt
    title="Open by path"
    label="A file or folder on the machine that runs Snout"
    action="Open"
    onSubmit={(path) => void openPaths([path.trim()])}
    onClose={() => (dialog = null)}
  />
{/if}

<style>
  .window {
    height: 100%;
  }
  .body {
    display: flex;
  }
</style>
