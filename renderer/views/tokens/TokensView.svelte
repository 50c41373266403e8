<script lang="ts">
  import Hash from '@lucide/svelte/icons/hash';
  import { plural } from '../../../app/base/text.ts';
  import type { TokenQuery } from '../../../app/contract/tokens.ts';
  import { offerCommands } from '../../shell/commands.svelte.ts';
  import { navigation } from '../../shell/navigation.svelte.ts';
  import { chooseFiles, openSamples } from '../../shell/open-files.svelte.ts';
  import { Query } from '../../shell/query.svelte.ts';
  import Empty from '../../widgets/Empty.svelte';
  import Failure from '../../widgets/Failure.svelte';
  import { formatCount } from '../../widgets/format.ts';
  import Loading from '../../widgets/Loading.svelte';
  import Pager from '../../widgets/Pager.svelte';
  import TokenTable from './TokenTable.svelte';

  const PAGE = 200;
  let chosen = $state<TokenQuery>({});
  let search = $state<HTMLInputElement>();
  const query = $derived({
    ...chosen,
    baseId: chosen.fileId && chosen.baseId !== chosen.fileId ? chosen.baseId : undefined,
  });
  // A new query begins at its first page.
  let offset = $derived(query && 0);

  const library = new Query('library.contents', () => ({}));
  const domains = new Query('tokens.domains', () => ({}));
  const page = new Query('tokens.search', () => ({ query, offset, limit: PAGE }), {
    keepAcross: ['query', 'offset'],
  });
  const files = $derived(library.value?.files.filter(({ tokenCount }) => tokenCount > 0));

  // A file that is removed from the library can no longer be chosen, nor unchosen.
  $effect(() => {
    for (const key of ['fileId', 'baseId'] as const)
      if (chosen[key] && files?.every(({ id }) => id !== chosen[key])) chosen[key] = undefined;
  });

  navigation.receive('tokens', ({ search }) => (chosen = { search }));
  offerCommands('tokens', () => [
    { title: 'Search tokens', keys: '/', run: () => search?.select() },
  ]);
</script>

{#snippet fileOptions(except?: number)}
  {#each files!.filter(({ id }) => id !== except) as { id, name, buildId } (id)}
    <option value={id}>{name}{buildId ? ` (${buildId.slice(0, 8)})` : ''}</option>
  {/each}
{/snippet}

{#if library.error ?? page.error}
  <Failure message={library.error ?? page.error!} />
{:else if files?.length === 0}
  <Empty icon={Hash} title="Drop an ELF or a token database here">
    Search its strings and tokens, see collisions and removal dates, and compare two builds.
    {#snippet actions()}
      <button
        class="button primary"
        onclick={() => openSamples().then(() => navigation.go('tokens'))}
      >
        Try the samples
      </button>
      <button class="button" onclick={chooseFiles}>Open files…</button>
    {/snippet}
  </Empty>
{:else if files && page.value}
  {@const { total, added, dropped, rows } = page.value}
  <header class="toolbar">
    <h1>Tokens</h1>
    <input
      class="grow"
      type="search"
      maxlength="1000"
      aria-label="Search tokens"
      {@attach navigation.focusIn('tokens')}
      placeholder="Words, or a token in hex, decimal or Base64"
      bind:this={search}
      bind:value={chosen.search}
    />
    <select aria-label="Domain" bind:value={chosen.domain}>
      <option value={undefined}>Any domain</option>
      {#each domains.value ?? [] as domain (domain)}<option value={domain}>
          {domain || '(default)'}
        </option>{/each}
    </select>
    <select aria-label="Kind of entry" bind:value={chosen.only}>
      <option value={undefined}>All entries</option>
      <option value="live">Live</option>
      <option value="removed">Removed</option>
      <option value="collisions">Collisions</option>
    </select>
    <select aria-label="File" bind:value={chosen.fileId}>
      <option value={undefined}>Every file</option>{@render fileOptions()}
    </select>
    <select
      aria-label="Compare with"
      title="Choose a file first, then an earlier one here"
      disabled={!chosen.fileId}
      bind:value={chosen.baseId}
    >
      <option value={undefined}>Compare with…</option>
      {@render fileOptions(chosen.fileId)}
    </select>
  </header>
  <div class="count row muted">
    <span class="grow">
      {query.baseId
        ? `${formatCount(added)} added, ${formatCount(dropped)} dropped`
        : plural(total, 'entry', 'entries')}
    </span>
    <Pager {offset} size={PAGE} {total} onMove={(to) => (offset = to)} />
  </div>
  {#if rows.length > 0}
    {#key offset}<TokenTable {rows} onToken={(search) => (chosen = { search })} />{/key}
  {:else}
    <Empty
      title={query.baseId && !query.search && !query.only
        ? 'These two have the same strings'
        : 'No token passes this filter'}
    >
      {#snippet actions()}<button class="button" onclick={() => (chosen = {})}>
          Show every token
        </button>{/snippet}
    </Empty>
  {/if}
{:else}
  <Loading title="Reading the tokens…" />
{/if}

<style>
  h1 {
    margin-right: 8px;
  }
  select {
    max-width: 200px;
  }
  .count {
    flex: none;
    height: 32px;
    padding: 0 16px;
  }
</style>
