<script lang="ts">
  import Bug from '@lucide/svelte/icons/bug';
  import Download from '@lucide/svelte/icons/download';
  import SlidersHorizontal from '@lucide/svelte/icons/sliders-horizontal';
  import { hex } from '../../../../app/base/address.ts';
  import { baseName, plural } from '../../../../app/base/text.ts';
  import { describeNothingFound } from '../../../../app/crash/flash/describe.ts';
  import type { FlashRegion } from '../../../../app/crash/flash/picture.ts';
  import type { TypedSettings } from '../../../../app/crash/flash/settings.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { longQuery } from '../../../shell/long-query.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { saveDownload } from '../../../shell/save-file.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import LongWork from '../../../widgets/LongWork.svelte';
  import { formatSize } from '../../../widgets/format.ts';
  import Split from '../../../widgets/Split.svelte';
  import Tabs from '../../../widgets/Tabs.svelte';
  import Blobs from './Blobs.svelte';
  import ChipBar from './ChipBar.svelte';
  import DamageList from './DamageList.svelte';
  import { CERTAINTY_TONES, type Focus } from './focus.ts';
  import ImageBytes from './ImageBytes.svelte';
  import Keys from './Keys.svelte';
  import LayoutDialog from './LayoutDialog.svelte';
  import type { OpenImage } from './open-image.ts';
  import Sectors from './Sectors.svelte';

  const MAX_SNAPSHOT_BUTTONS = 3;
  const { opened = $bindable(), onOpen }: { opened: OpenImage; onOpen: () => void } = $props();
  const { path, settings, store, tab } = $derived(opened);
  const image = $derived({ path, settings });

  let chosenKey = $state<{ name: string; offset?: number }>();
  let chosenBlob = $state(0);
  let focus = $state.raw<Focus>();
  let isEditing = $state(false);

  const overview = longQuery('flash.overview', () => ({ image }), { keepAcross: ['image'] });
  const detail = new Query(
    'flash.store',
    () => (overview.value?.stores[store] ? { image, store } : null),
    { keepAcross: ['image'] },
  ).orNotify();
  const snapshots = $derived(overview.value?.snapshots ?? []);
  const canSave = $derived(
    snapshots.length > 0 || overview.value?.blobs.some(({ offset }) => offset),
  );

  const saveAll = (): Promise<boolean> =>
    attempt(async () => saveDownload(await call('flash.saveAll', { image })));
  const triage = (snapshot: number): Promise<boolean> =>
    attempt(() => navigation.goAfter('crashes', call('flash.triage', { image, snapshot })));

  /** Settings that the image refuses are not kept. */
  async function apply(next: TypedSettings): Promise<void> {
    const { stores } = await call('flash.overview', { image: { path, settings: next } });
    if (store >= stores.length) opened.store = 0;
    opened.settings = next;
  }

  function show({ kind, index, offset, size }: FlashRegion): void {
    const blob = overview.value!.blobs.findIndex((one) => one.offset?.value === offset);
    if (kind === 'store') [opened.store, opened.tab] = [index, 'keys'];
    else if (kind !== 'other' && blob >= 0) [chosenBlob, opened.tab] = [blob, 'blobs'];
    else
      focus = {
        offset,
        size,
        label: kind === 'other' ? 'Other data' : 'Snapshot',
        fileName: `${hex(offset)}.bin`,
      };
  }

  offerCommands('flash', () => [
    { title: "Set the image's magic, sector size or checksum…", run: () => (isEditing = true) },
    ...(['keys', 'blobs', 'damage'] as const).map((id, index) => ({
      title: `Show the ${id}`,
      keys: String(index + 1),
      run: () => (opened.tab = id),
    })),
    ...(canSave ? [{ title: 'Save every blob', run: saveAll }] : []),
    ...snapshots.map(({ name }, index) => ({
      title: `Open the snapshot ${name} in triage`,
      run: () => triage(index),
    })),
  ]);
</script>

<header class="toolbar">
  <h1 class="clip" title={path}>{baseName(path)}</h1>
  {#if overview.value}
    {@const { size, stores } = overview.value}
    <span class="muted nowrap">{formatSize(size)}</span>
    {#if stores.length > 1}
      <select aria-label="Store" bind:value={opened.store}>
        {#each stores as { offset }, index (index)}<option value={index}>
            Store at {hex(offset)}
          </option>{/each}
      </select>
    {/if}
    <span class="muted clip">{detail.value?.summary ?? ''}</span>
  {/if}
  <span class="grow"></span>
  <button class="button" disabled={!canSave} onclick={saveAll}><Download />Save blobs</button>
  <button class="button" onclick={onOpen}>Open an image…</button>
</header>

{#if overview.error}
  <Failure message={overview.error} />
{:else if !overview.value}
  <LongWork title="Scanning the image…" work={overview.work} />
{:else}
  {@const { size, stores, blobs, problems } = overview.value}
  <div class="top column">
    <ChipBar overview={overview.value} {focus} onShow={show} />
    <div class="findings row">
      {#each detail.value?.findings ?? [] as { what, value, certainty, why }, index (index)}
        <span class="nowrap" title={why}>
          <span class="muted">{what}</span> <span class="mono">{value}</span>
          <Badge tone={CERTAINTY_TONES[certainty]}>{certainty}</Badge>
        </span>
      {/each}
      <button class="button quiet link" onclick={() => (isEditing = true)}>
        <SlidersHorizontal />Set the layout…
      </button>
    </div>
    {#each problems as problem (problem)}<Callout tone="warning">{problem}</Callout>{/each}
    {#if snapshots.length > 0}
      <Callout tone="accent">
        This image holds {plural(snapshots.length, 'crash snapshot')}.
        {#snippet actions()}
          {#if snapshots.length > MAX_SNAPSHOT_BUTTONS}
            <select
              aria-label="Open a snapshot in triage"
              value={-1}
              onchange={({ currentTarget }) => triage(currentTarget.selectedIndex - 1)}
            >
              <option value={-1} disabled>Open in triage…</option>
              {#each snapshots as { name, offset }, index (index)}<option>
                  {name} at {hex(offset)}
                </option>{/each}
            </select>
          {:else}
            {#each snapshots as { name }, index (index)}
              <button class="button" onclick={() => triage(index)}>
                <Bug />Open {name} in triage
              </button>
            {/each}
          {/if}
        {/snippet}
      </Callout>
    {/if}
  </div>

  {#snippet bytes()}<ImageBytes {image} {size} {focus} />{/snippet}
  <Split name="flash lists" initial={42}>
    {#snippet first()}
      {#if detail.value}
        {@const { keys, damage } = detail.value}
        <div class="tabs">
          <Tabs
            label="Contents of the image"
            tabs={[
              { id: 'keys', title: 'Keys', count: keys.length },
              { id: 'blobs', title: 'Blobs', count: blobs.length },
              { id: 'damage', title: 'Damage', count: damage.length },
            ]}
            bind:selected={opened.tab}
          />
        </div>
        {#if tab === 'keys'}
          <Keys {image} {store} {keys} bind:chosen={chosenKey} onFocus={(next) => (focus = next)} />
        {:else if tab === 'blobs'}
          <Blobs
            {blobs}
            {snapshots}
            {settings}
            bind:chosen={chosenBlob}
            onFocus={(next) => (focus = next)}
            onTriage={triage}
            onApply={apply}
          />
        {:else}
          <DamageList {damage} onFocus={(next) => (focus = next)} />
        {/if}
      {:else if stores.length === 0}
        <Empty title="No key-value store">
          {snapshots.length > 0
            ? 'The snapshots lie in sectors of their own.'
            : describeNothingFound(overview.value?.regions.length === 0)}
        </Empty>
      {/if}
    {/snippet}
    {#snippet second()}
      {#if detail.value}
        <Split
          name="flash sectors"
          initial={40}
          most={46 + 25 * detail.value.sectorCount}
          stacked
          second={bytes}
        >
          {#snippet first()}
            {#if detail.value && stores[store]}
              <Sectors
                {image}
                {store}
                span={stores[store]!}
                count={detail.value.sectorCount}
                {focus}
                onPick={({ kind, key, offset, size }) => {
                  if (kind !== 'damaged' && key !== null)
                    [opened.tab, chosenKey] = ['keys', { name: key, offset }];
                  else focus = { offset, size, label: kind === 'damaged' ? 'Damaged' : 'Entries' };
                }}
              />
            {/if}
          {/snippet}
        </Split>
      {:else}
        {@render bytes()}
      {/if}
    {/snippet}
  </Split>
{/if}

{#if isEditing}
  <LayoutDialog
    {settings}
    findings={detail.value?.findings ?? []}
    onApply={apply}
    onClose={() => (isEditing = false)}
  />
{/if}

<style>
  .top {
    flex: none;
    gap: 6px;
    padding: 10px 16px;
    border-bottom: 1px solid var(--border);
  }
  .findings {
    flex-wrap: wrap;
    gap: 2px 16px;
  }
  .tabs {
    padding: 0 16px;
    border-bottom: 1px solid var(--border);
  }
</style>
