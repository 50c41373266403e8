<script lang="ts">
  import type { LibraryContents, LibraryFile } from '../../../../app/firmware/library.ts';
  import { PROCESSORS } from '../../../../app/firmware/processors/list.ts';
  import { changeLibrary } from '../../../shell/library.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Confirm from '../../../widgets/Confirm.svelte';
  import { formatCount, formatDate, formatSize, formatTime } from '../../../widgets/format.ts';
  import LayoutSelect from '../../../widgets/LayoutSelect.svelte';
  import RemoveButton from './RemoveButton.svelte';

  const { files, rules }: Pick<LibraryContents, 'files' | 'rules'> = $props();
  const firmware = $derived(files.filter(({ kind }) => kind === 'firmware'));
  const databases = $derived(files.filter(({ kind }) => kind === 'tokens'));
  let doomed = $state<LibraryFile>();
  const doomedRules = $derived(rules.filter(({ firmwareId }) => firmwareId === doomed?.id));
</script>

{#snippet ending(file: LibraryFile)}
  <td class="number">{formatCount(file.tokenCount)}</td>
  <td class="number nowrap">{formatSize(file.size)}</td>
  <td class="muted number nowrap" title={formatTime(file.importedAt)}>
    {formatDate(file.importedAt)}
  </td>
  <RemoveButton what={file.label} onclick={() => (doomed = file)} />
{/snippet}

{#snippet endingHeads()}
  <th class="figure number">Tokens</th><th class="figure number">Size</th><th class="date number">
    Added
  </th><td></td>
{/snippet}

<section>
  <h2>Firmware</h2>
  {#if firmware.length === 0}
    <p class="muted">None yet. Drop an ELF.</p>
  {:else}
    <table>
      <thead>
        <tr>
          <th>Name</th><th>Build id</th><th>Processor</th><th>Saved registers</th><th
            class="number"
          >
            Crashes
          </th>{@render endingHeads()}
        </tr>
      </thead>
      <tbody>
        {#each firmware as file (file.id)}
          <tr>
            <td class="name" title={file.source}>
              <button
                class="link wrap"
                title="Show the sizes of {file.source}"
                onclick={() => navigation.go('sizes', { libraryId: file.id })}
              >
                {file.label}
              </button>
              {#if file.isWatched}
                <Badge title="A project's watcher added it, so it can be pruned">
                  project build
                </Badge>
                <button
                  class="link small"
                  aria-label="Keep {file.label} for good"
                  onclick={() => changeLibrary('library.keep', { id: file.id })}
                >
                  Keep
                </button>
              {/if}
              {#if file.detail !== 'lines'}<Badge tone="warning">
                  {file.detail === 'stripped' ? 'stripped' : 'no debug information'}
                </Badge>{/if}
              {#if file.splitUnits?.missing}
                <Badge
                  tone="warning"
                  title="It was built with -gsplit-dwarf. Drop its .dwo files or its .dwp package, for inlined frames and variables."
                >
                  {file.splitUnits.missing} of {file.splitUnits.total} .dwo missing
                </Badge>
              {/if}
            </td>
            <td class="nowrap">
              {#if file.buildId}<Copyable
                  value={file.buildId}
                  shown="{file.buildId.slice(0, 8)}…"
                />{:else}<Badge tone="warning">none</Badge>{/if}
            </td>
            <td>{file.family ? PROCESSORS[file.family].architectureName : 'other'}</td>
            <td class="layout">
              {#if file.family}<LayoutSelect
                  firmwareId={file.id}
                  family={file.family}
                  chosen={file.contextLayout}
                />{/if}
            </td>
            <td class="number">{formatCount(file.crashCount)}</td>
            {@render ending(file)}
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
</section>

<section>
  <h2>Token databases</h2>
  {#if databases.length === 0}
    <p class="muted">
      None yet. Each ELF brings its own tokens; drop a CSV or binary database for builds whose ELF
      you lack.
    </p>
  {:else}
    <table>
      <thead><tr><th>Name</th>{@render endingHeads()}</tr></thead>
      <tbody>
        {#each databases as file (file.id)}
          <tr><td class="wrap" title={file.source}>{file.label}</td>{@render ending(file)}</tr>
        {/each}
      </tbody>
    </table>
  {/if}
</section>

{#if doomed}
  <Confirm
    title="Remove {doomed.label}?"
    action="Remove"
    onConfirm={() => changeLibrary('library.remove', { id: doomed!.id })}
    onClose={() => (doomed = undefined)}
  >
    The store's copy is deleted. Crashes and notes stay, but lose the symbols and tokens that came
    from it.
    {#if doomedRules.length > 0}Its device rules go too: {doomedRules
        .map(({ pattern }) => pattern)
        .join(', ')}.{/if}
  </Confirm>
{/if}

<style>
  /* The two tables end in the same columns. */
  .figure {
    width: 90px;
  }

  .name {
    min-width: 180px;
  }

  .date {
    width: 130px;
  }

  .layout :global(select) {
    width: 190px;
  }

  /* A narrow window's room goes to the names. */
  @media (width < 1200px) {
    .figure,
    .date {
      width: 1px;
    }

    .layout :global(select) {
      width: 140px;
    }
  }
</style>
