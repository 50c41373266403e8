<script lang="ts">
  import ArrowLeftRight from '@lucide/svelte/icons/arrow-left-right';
  import ChartPie from '@lucide/svelte/icons/chart-pie';
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import RefreshCw from '@lucide/svelte/icons/refresh-cw';
  import { untrack } from 'svelte';
  import { SvelteSet } from 'svelte/reactivity';
  import type { GeneratedFile } from '../../../../app/workspace/sizes/view.ts';
  import { baseName } from '../../../../app/base/text.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt, notify } from '../../../shell/notices.svelte.ts';
  import { chooseFiles, openSamples } from '../../../shell/open-files.svelte.ts';
  import { saveDownload } from '../../../shell/save-file.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import Prompt from '../../../widgets/Prompt.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import { Choices } from './choices.svelte.ts';
  import InfoPane from './InfoPane.svelte';
  import UsePane from './UsePane.svelte';

  const choices = new Choices();
  const { current, base } = $derived(choices);
  const currentKey = $derived(current?.key);
  const tab = new Kept<'use' | 'info'>('sizes:tab', 'use');
  let asking = $state<'currentKey' | 'baseKey'>();
  let saving = $state<'image' | 'listing'>();
  /** The sections that the user has taken out of this build's image. */
  const leftOut = $derived.by(() => (void currentKey, new SvelteSet<string>()));

  navigation.receive('sizes', (what) => {
    if (what.layoutFiles?.length) tab.value = 'use';
    choices.show(what);
  });
  // A file that was opened by its path may have been built again meanwhile.
  $effect(() => {
    if (navigation.current === 'sizes') untrack(() => choices.reload());
  });

  async function save(
    what: typeof saving,
    make: () => Promise<GeneratedFile | null>,
  ): Promise<void> {
    if (saving) return;
    saving = what;
    await attempt(async () => {
      const download = await make();
      if (!download) return;
      await saveDownload(download);
      if (download.warnings.length > 0)
        notify('warning', `Check ${download.name} before you use it.`, download.warnings);
    });
    saving = undefined;
  }

  const saveImage = (): unknown =>
    save('image', () =>
      call('outputs.image', { firmware: current!.firmware, remove: [...leftOut] }),
    );
  const saveListing = (): unknown =>
    save('listing', () => call('outputs.listing', { firmware: current!.firmware }));
  const swap = (): unknown => ([choices.currentKey, choices.baseKey] = [base!.key, current!.key]);

  async function openPath(path: string): Promise<void> {
    const role = asking!;
    // What is no ELF is refused here, or it would stay in the list.
    await call('outputs.info', { firmware: { path }, remove: [] });
    // The newest path comes first in the list, and would otherwise take the place of what is shown.
    choices.currentKey = currentKey ?? '';
    choices[role] = choices.open(path);
  }

  async function trySamples(): Promise<void> {
    if (await openSamples()) navigation.go('sizes');
  }

  offerCommands('sizes', () => [
    { title: 'Measure an ELF by its path…', run: () => (asking = 'currentKey') },
    ...(current
      ? [
          { title: 'Compare with an ELF by its path…', run: () => (asking = 'baseKey') },
          { title: 'Save the raw image (.bin)', run: saveImage },
          { title: 'Save the listing', run: saveListing },
          { title: 'Read the files again', run: () => choices.reload() },
        ]
      : []),
    ...(base
      ? [
          { title: 'Swap the two builds', run: swap },
          { title: 'Stop comparing', run: () => (choices.baseKey = '') },
        ]
      : []),
  ]);
</script>

<svelte:window onfocus={() => navigation.current === 'sizes' && choices.reload()} />

{#if current}
  <header class="toolbar">
    <h1>Sizes</h1>
    <Tabs
      label="Sizes"
      tabs={[
        { id: 'use', title: 'Use' },
        { id: 'info', title: 'Info' },
      ]}
      bind:selected={tab.value}
    />
    <select
      aria-label="Firmware"
      bind:value={() => current.key, (key) => (choices.currentKey = key)}
    >
      {#each choices.all as { key, label } (key)}<option value={key}>{label}</option>{/each}
    </select>
    <button
      class="button quiet"
      title="Measure an ELF by its path"
      onclick={() => (asking = 'currentKey')}
    >
      <FolderOpen />
    </button>
    <button class="button quiet" title="Read the files again" onclick={() => choices.reload()}>
      <RefreshCw />
    </button>
    {#if tab.value === 'use'}
      <label class="row muted nowrap" for="outputs-base">Compare with</label>
      <select
        id="outputs-base"
        bind:value={() => base?.key ?? '', (key) => (choices.baseKey = key)}
      >
        <option value="">nothing</option>
        {#each choices.all.filter((one) => one !== current) as { key, label } (key)}
          <option value={key}>{label}</option>
        {/each}
      </select>
      {#if base}<button class="button quiet" title="Swap the two builds" onclick={swap}>
          <ArrowLeftRight />
        </button>{/if}
    {/if}
    <span class="grow"></span>
    {#if saving}<progress aria-label="Saving"></progress>{/if}
    {#if saving === 'listing'}<button
        class="button"
        onclick={() => attempt(() => call('outputs.cancelListing', {}))}
      >
        Cancel
      </button>{:else}<button class="button" disabled={!!saving} onclick={saveListing}>
        Save listing
      </button>{/if}
    <button class="button" disabled={!!saving} onclick={saveImage}>Save .bin</button>
  </header>
  {#key `${currentKey}\n${base?.key}`}
    {#if tab.value === 'use'}<UsePane {choices} {current} {base} />{:else}<InfoPane
        {choices}
        {current}
        {leftOut}
      />{/if}
  {/key}
{:else if choices.library.error}
  <Failure message={choices.library.error} />
{:else if choices.library.value}
  <Empty icon={ChartPie} title="Drop an ELF here">
    See what fills its flash and RAM by file and symbol, compare two builds, and save the raw image.
    {#if choices.waitingFiles.length > 0}Snout will measure it with {choices.waitingFiles
        .map(baseName)
        .join(' and ')}.{/if}
    {#snippet actions()}
      <button class="button primary" onclick={trySamples}>Try the samples</button>
      <button class="button" onclick={chooseFiles}>Open files…</button>
      <button class="button" onclick={() => (asking = 'currentKey')}>Open a path…</button>
    {/snippet}
  </Empty>
{:else}
  <Loading title="Opening the library…" />
{/if}

{#if asking}
  <Prompt
    title={asking === 'baseKey' ? 'Compare with an ELF' : 'Measure an ELF'}
    label="A file on the machine that runs Snout"
    action="Open"
    browse="file"
    onSubmit={openPath}
    onClose={() => (asking = undefined)}
  />
{/if}

<style>
  select {
    max-width: 250px;
  }
  header progress {
    width: 60px;
  }
</style>
