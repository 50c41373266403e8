<script lang="ts">
  import Hash from '@lucide/svelte/icons/hash';
  import { plural } from '../../../../app/base/text.ts';
  import type { TokenQuery } from '../../../../app/firmware/tokens/search.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { chooseFiles, openSamples } from '../../../shell/open-files.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import { formatCount } from '../../../widgets/format.ts';
  import Loading from '../../../widgets/Loading.svelte';
  import Pager from '../../../widgets/Pager.svelte';
  import TokenTable from './TokenTable.svelte';

  const PAGE = 200;
  const chosen = new Kept<TokenQuery>('tokens.query', {});
  let search = $state<HTMLInputElement>();

  const library = new Query('library.contents', () => ({}));
  const domains = new Query('tokens.domains', () => ({}));
  const files = $derived(library.value?.files.filter(({ tokenCount }) => tokenCount > 0));

  // A file or a domain that has left the library can no longer be unchosen, so it does not count.
  const ifListed = (id?: number): number | undefined => files?.find((file) => file.id === id)?.id;
  const fileId = $derived(ifListed(chosen.value.fileId));
  const baseId = $derived(
    fileId && chosen.value.baseId !== fileId ? ifListed(chosen.value.baseId) : undefined,
  );
  const domain = $derived(domains.value?.find((name) => name === chosen.value.domain));
  const query = $derived({ ...chosen.value, fileId, baseId, domain });
  // A new query begins at its first page.
  let offset = $derived(query && 0);
  const page = new Query(
    'tokens.search',
    () => (files && domains.value ? { query, offset, limit: PAGE } : null),
    { keepAcross: ['query', 'offset'] },
  );
  const error = $derived(library.error ?? domains.error ?? page.error);

  const isNarrowed = ({ search, domain, only }: TokenQuery): boolean =>
    !!search?.trim() || domain !== undefined || only !== undefined;

  navigation.receive('tokens', ({ search }) => (chosen.value = { search }));
  offerCommands('tokens', () => [
    { title: 'Search tokens', keys: '/', run: () => search?.select() },
  ]);
</script>

{#snippet fileOptions(except?: number)}
  {#each files!.filter(({ id }) => id !== except) as { id, label } (id)}
    <option value={id}>{label}</option>
  {/each}
{/snippet}

{#snippet showEveryToken()}
  <button class="button" onclick={() => (chosen.value = {})}>Show every token</button>
{/snippet}

{#if error}
  <Failure message={error} />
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
  {@const asked = page.request!.query}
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
      bind:value={chosen.value.search}
    />
    <select aria-label="Domain" bind:value={() => domain, (name) => (chosen.value.domain = name)}>
      <option value={undefined}>Any domain</option>
      {#each domains.value ?? [] as domain (domain)}<option value={domain}>
          {domain || '(default)'}
        </option>{/each}
    </select>
    <select aria-label="Kind of entry" bind:value={chosen.value.only}>
      <option value={undefined}>All entries</option>
      <option value="live">Live</option>
      <option value="removed">Removed</option>
      <option value="collisions">Collisions</option>
    </select>
    <div class="row">
      <select aria-label="File" bind:value={() => fileId, (id) => (chosen.value.fileId = id)}>
        <option value={undefined}>Every file</option>{@render fileOptions()}
      </select>
      <select
        aria-label="Compare with"
        title="Choose a file first, then an earlier one here"
        disabled={!fileId}
        bind:value={() => baseId, (id) => (chosen.value.baseId = id)}
      >
        <option value={undefined}>Compare with…</option>
        {@render fileOptions(fileId)}
      </select>
    </div>
  </header>
  <div class="count row muted">
    <span class="grow">
      {asked.baseId
        ? `${formatCount(added)} added, ${formatCount(dropped)} dropped${isNarrowed(asked) ? ' within this filter' : ''}`
        : plural(total, 'entry', 'entries')}
    </span>
    <Pager {offset} size={PAGE} {total} onMove={(to) => (offset = to)} />
  </div>
  {#if rows.length > 0}
    {#key offset}<TokenTable {rows} onToken={(search) => (chosen.value = { search })} />{/key}
  {:else if asked.baseId && isNarrowed(asked)}
    <Empty title="No difference passes this filter">
      {#snippet actions()}
        <button class="button" onclick={() => (chosen.value = { fileId, baseId })}>
          Show every difference
        </button>
      {/snippet}
    </Empty>
  {:else if asked.baseId}
    <Empty title="These two have the same strings">
      Entries that are marked as removed are not compared.
      {#snippet actions()}{@render showEveryToken()}{/snippet}
    </Empty>
  {:else}
    <Empty title="No token passes this filter">
      {#snippet actions()}{@render showEveryToken()}{/snippet}
    </Empty>
  {/if}
{:else}
  <Loading title="Reading the tokens…" />
{/if}

<style>
  h1 {
    margin-right: 8px;
  }
  header {
    flex-wrap: wrap;
  }
  input {
    flex-basis: 300px;
  }
  select {
    max-width: 200px;
  }
  .row > select {
    max-width: 320px;
  }
  .count {
    flex: none;
    height: 32px;
    padding: 0 16px;
  }
</style>
