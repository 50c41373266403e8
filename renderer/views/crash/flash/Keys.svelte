<script lang="ts">
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import { plural } from '../../../../app/base/text.ts';
  import type { ImageChoice, KeyRow } from '../../../../app/crash/flash/overview.ts';
  import { safeFileName } from '../../../../app/base/file-name.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Pager from '../../../widgets/Pager.svelte';
  import Split from '../../../widgets/Split.svelte';
  import type { Focus } from './focus.ts';

  interface Props {
    image: ImageChoice;
    store: number;
    keys: KeyRow[];
    /** With an offset, the write that lies there; else the newest. */
    chosen: { name: string; offset?: number } | undefined;
    onFocus: (focus: Focus) => void;
  }

  const PAGE = 1000;
  let { image, store, keys, chosen = $bindable(), onFocus }: Props = $props();
  let search = $state('');
  let searchBox = $state<HTMLInputElement>();
  const shown = $derived(
    keys.filter(({ name, preview }) =>
      `${name}\n${preview}`.toLowerCase().includes(search.toLowerCase()),
    ),
  );
  const index = $derived(
    Math.max(
      0,
      shown.findIndex(({ name }) => name === chosen?.name),
    ),
  );
  const key = $derived(shown[index]);
  const name = $derived(key?.name);
  // Another key begins at its newest write.
  let newest = $derived(name === undefined ? -1 : 0);
  const history = new Query('flash.versions', () =>
    name === undefined ? null : { image, store, key: name, first: newest, limit: PAGE },
  ).orNotify();
  const versions = $derived(history.value?.versions ?? []);
  const write = $derived(
    Math.max(
      0,
      versions.findIndex(({ copies }) => copies.some(({ offset }) => offset === chosen?.offset)),
    ),
  );

  $effect(() => {
    const version = versions[write];
    if (!version || name === undefined) return;
    const { value, copies, transactionId } = version;
    const fileName = value ? `${safeFileName(name, 'value')}.bin` : undefined;
    onFocus({
      ...(value ?? copies[0]!),
      copies,
      label: `${name}, write ${transactionId}`,
      fileName,
    });
  });

  offerCommands('flash', () => [
    { title: 'Search keys', keys: '/', run: () => searchBox?.select() },
  ]);
</script>

<Split name="flash keys" initial={60} most={46 + 24 * Math.max(keys.length, 4)} stacked>
  {#snippet first()}
    <input
      type="search"
      aria-label="Search keys"
      placeholder="Search names and values"
      bind:this={searchBox}
      bind:value={search}
    />
    {#if key}
      <ListBox
        label="Keys"
        items={shown}
        rowHeight={24}
        selected={index}
        onSelect={(at) => (chosen = { name: shown[at]!.name })}
      >
        {#snippet row({ name, preview, size, versionCount, warning })}
          <div class="row">
            <span class="name clip" class:deleted={size === null} title={name}>{name}</span>
            <span class="grow clip mono muted">{preview}</span>
            {#if warning}<span class="warning row" role="img" aria-label={warning} title={warning}>
                <TriangleAlert />
              </span>{/if}
            {#if versionCount > 1}<span class="muted small nowrap">
                {versionCount - 1} older
              </span>{/if}
          </div>
        {/snippet}
      </ListBox>
    {:else}
      <Empty title={search ? 'No key matches' : 'No entry of this store is intact'} />
    {/if}
  {/snippet}
  {#snippet second()}
    {#if key}
      <div class="head row">
        <h2 class="subject clip grow">{plural(key.versionCount, 'write')} of {key.name}</h2>
        <Pager
          offset={newest}
          size={PAGE}
          total={key.versionCount}
          onMove={(to) => (newest = to)}
        />
      </div>
      {#if key.warning}<p class="warning small">{key.warning}</p>{/if}
      <ListBox
        label="Writes of the key, the newest first"
        items={versions}
        rowHeight={24}
        selected={write}
        onSelect={(at) => (chosen = { name: key.name, offset: versions[at]!.copies[0]!.offset })}
      >
        {#snippet row({ transactionId, preview, copies }, at)}
          <div class="row">
            <span class="id muted number" title="Its transaction id">{transactionId}</span>
            <span class="grow clip mono">{preview}</span>
            {#if newest + at === 0}<Badge tone="accent">current</Badge>{/if}
            {#if copies.length > 1}<span class="muted small nowrap">
                {copies.length} copies
              </span>{/if}
          </div>
        {/snippet}
      </ListBox>
    {/if}
  {/snippet}
</Split>

<style>
  input {
    margin: 6px 12px 6px 16px;
  }
  .name {
    flex: 0 0 32%;
  }
  .deleted {
    color: var(--text-muted);
    text-decoration: line-through;
  }
  .warning {
    flex: none;
    color: var(--warning);
  }
  .head {
    min-height: 32px;
  }
  .head,
  p {
    padding: 0 16px;
  }
  .id {
    min-width: 4ch;
  }
</style>
