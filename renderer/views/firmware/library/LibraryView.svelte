<script lang="ts">
  import LibraryIcon from '@lucide/svelte/icons/library-big';
  import { plural } from '../../../../app/base/text.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { chooseFiles, openSamples } from '../../../shell/open-files.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import BuildLimit from '../../../widgets/BuildLimit.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import DeviceRules from './DeviceRules.svelte';
  import LibraryFiles from './LibraryFiles.svelte';
  import SourceFolders from './SourceFolders.svelte';
  import StoreBar from './StoreBar.svelte';
  import { undoCommands } from './undoable.ts';

  const library = new Query('library.contents', () => ({}));
  offerCommands('library', undoCommands);
</script>

<header class="toolbar">
  <h1 class="grow">Library</h1>
  <button class="button" onclick={chooseFiles}>Add files…</button>
</header>
{#if library.error}
  <Failure message={library.error} />
{:else if library.value}
  {@const { files, missingBuilds, rules, sourceFolders } = library.value}
  {#if files.length + missingBuilds.length + sourceFolders.length === 0}
    <Empty icon={LibraryIcon} title="Drop ELFs and token databases here">
      Each crash finds its firmware by build id, or else by how well the code fits it, whichever of
      the two comes first.
      {#snippet actions()}<button
          class="button primary"
          onclick={() => openSamples().then(() => navigation.go('library'))}
        >
          Try the samples
        </button>{/snippet}
    </Empty>
  {:else}
    <div class="page">
      {#if missingBuilds.length > 0}
        <Callout tone="warning">
          <p>
            <strong>
              Crashes need {plural(missingBuilds.length, 'build')} that the library lacks.
            </strong> Drop the ELF, and they are symbolized and regrouped.
          </p>
          {#each missingBuilds as { buildId, crashCount, version, device } (buildId)}
            <p>
              <Copyable value={buildId} /> · {[
                plural(crashCount, 'crash', 'crashes'),
                version,
                device,
              ]
                .filter(Boolean)
                .join(' · ')}
            </p>
          {/each}
        </Callout>
      {/if}
      <LibraryFiles {files} {rules} />
      {#if files.some(({ isWatched }) => isWatched)}<BuildLimit />{/if}
      <DeviceRules {rules} firmware={files.filter(({ kind }) => kind === 'firmware')} />
      <SourceFolders folders={sourceFolders} />
    </div>
  {/if}
{:else}
  <Loading title="Opening the library…" />
{/if}
<!-- It is needed most when the library is empty or cannot be read. -->
<StoreBar />
