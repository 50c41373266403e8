<!-- What one build uses, or what changed since another. -->
<script lang="ts">
  import { baseName } from '../../../../app/base/text.ts';
  import type { SizeGrouping } from '../../../../app/workspace/sizes/size-tree.ts';
  import { regionNote } from '../../../../app/workspace/sizes/usage.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { longQuery } from '../../../shell/long-query.svelte.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import LongWork from '../../../widgets/LongWork.svelte';
  import type { FirmwareOption, Choices } from './choices.svelte.ts';
  import Explorer from './Explorer.svelte';
  import LayoutFiles from './LayoutFiles.svelte';
  import RegionMeters from './RegionMeters.svelte';

  const GROUPINGS: SizeGrouping[] = ['file', 'section', 'symbol'];
  const {
    choices,
    current,
    base,
  }: { choices: Choices; current: FirmwareOption; base: FirmwareOption | undefined } = $props();
  let searchBox = $state<HTMLInputElement>();

  const sizes = longQuery(
    'outputs.sizes',
    () => {
      choices.followChanges();
      const { by, search, path } = choices;
      return {
        subject: choices.subjectOf(current),
        base: base ? choices.subjectOf(base) : null,
        by,
        search,
        path,
      };
    },
    { keepAcross: ['by', 'search', 'path'] },
  );
  const view = $derived(sizes.value);
  const warnings = $derived(
    view
      ? [
          ...view.summary.warnings,
          ...(view.base?.warnings ?? []).map((text) => `${base?.label}: ${text}`),
        ]
      : [],
  );

  offerCommands('sizes', () => [
    { title: 'Search symbols and files', keys: '/', run: () => searchBox?.select() },
    ...GROUPINGS.map((by) => ({ title: `Group sizes by ${by}`, run: () => (choices.by = by) })),
  ]);
</script>

<div class="top column">
  {#if view}
    <RegionMeters
      regions={view.regions}
      isComparison={view.base !== null}
      current={view.trail[1]?.name}
      onOpen={(name) => (choices.path = name === undefined ? [] : [`region ${name}`])}
    />
  {/if}
  <div class="source row small">
    {#if view}
      {@const { regionFile, mapFile } = view.summary}
      <span class="muted" title={regionFile ?? mapFile}>
        {regionNote(view.summary, baseName)}
        {#if mapFile && mapFile !== regionFile}Objects are from {baseName(mapFile)}.{/if}
      </span>
    {/if}
    <LayoutFiles {choices} choice={current} />
  </div>
  {#if warnings.length > 0}
    <!-- It scrolls, so it must take the focus. -->
    <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
    <div class="warnings" role="group" aria-label="Warnings" tabindex="0">
      <Callout tone="warning">
        {#each warnings as warning, index (index)}<p class="wrap">{warning}</p>{/each}
      </Callout>
    </div>
  {/if}
</div>
{#if sizes.error}
  <Failure message={sizes.error} />
{:else if view}
  <Explorer
    {view}
    isComparison={view.base !== null}
    isSearching={sizes.request!.search.trim() !== ''}
    onMove={(path) => (choices.path = path)}
  >
    {#snippet controls()}
      <input
        type="search"
        aria-label="Search symbols and files"
        placeholder="Search symbols and files"
        maxlength="1000"
        bind:this={searchBox}
        bind:value={choices.search}
      />
      <select aria-label="Group by" bind:value={choices.by}>
        {#each GROUPINGS as by (by)}<option value={by}>By {by}</option>{/each}
      </select>
    {/snippet}
  </Explorer>
{:else}
  <LongWork title="Measuring {current.name}…" work={sizes.work} />
{/if}

<style>
  .top {
    flex: none;
    gap: 6px;
    padding: 10px 16px 8px;
    border-bottom: 1px solid var(--border);
  }
  .source {
    flex-wrap: wrap;
  }
  .warnings {
    max-height: 80px;
    overflow: auto;
  }
  input {
    width: 230px;
  }
</style>
