<script lang="ts">
  import Package from '@lucide/svelte/icons/package';
  import { plural } from '../../../../app/base/text.ts';
  import {
    FOUND_KINDS,
    FOUND_TITLES,
    OUTPUT_STATES,
    type FoundFile,
    type BuildArtifact,
    type ProjectSummary,
  } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt, notify } from '../../../shell/notices.svelte.ts';
  import { openPaths } from '../../../shell/open-files.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Badge, { type Tone } from '../../../widgets/Badge.svelte';
  import BuildLimit from '../../../widgets/BuildLimit.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import Failure from '../../../widgets/Failure.svelte';
  import Loading from '../../../widgets/Loading.svelte';
  import { formatSize, formatTime } from '../../../widgets/format.ts';
  import { view } from './view.svelte.ts';

  const STEP = 25;
  const TONES: Partial<Record<BuildArtifact['state'], Tone>> = {
    kept: 'success',
    unreadable: 'danger',
    'over-limit': 'warning',
  };

  const { summary }: { summary: ProjectSummary } = $props();
  const outputs = new Query('project.outputs', () => (void project.changes, {}));
  const found = new Query('project.found', () => (void project.changes, {}));
  let search = $state('');
  let limit = $state(STEP);
  const all = $derived<(BuildArtifact | FoundFile)[]>([
    ...(outputs.value ?? []),
    ...(found.value ?? []).filter(({ kind }) => kind !== 'firmware' && kind !== 'tokens'),
  ]);
  const sections = $derived(
    FOUND_KINDS.map((kind) => ({
      kind,
      files: all.filter(
        (one) => one.kind === kind && one.name.toLowerCase().includes(search.toLowerCase()),
      ),
    })).filter(({ files }) => files.length > 0),
  );

  async function useProto({ path, name }: FoundFile): Promise<void> {
    const warnings = await call('project.useProto', { path });
    notify(
      warnings.length > 0 ? 'warning' : 'success',
      `Crashes now show the fields of ${name}.`,
      warnings,
    );
  }

  const showSizes = ({ libraryId, path }: BuildArtifact): void =>
    navigation.go('sizes', libraryId === null ? { path } : { libraryId });
</script>

{#snippet outputCells(file: BuildArtifact)}
  <td class="nowrap">
    {#if file.buildId}<Copyable value={file.buildId} shown="{file.buildId.slice(0, 12)}…" />
    {:else if file.kind === 'firmware' && file.state === 'kept'}
      <Badge tone="warning" title="Link with -Wl,--build-id, so that crashes can find it">
        no build id
      </Badge>
    {/if}
  </td>
  <td class="number nowrap muted">
    {file.tokenCount === null ? '' : plural(file.tokenCount, 'token')}
  </td>
  <td><Badge tone={TONES[file.state]}>{OUTPUT_STATES[file.state]}</Badge></td>
{/snippet}

{#snippet links(file: BuildArtifact | FoundFile)}
  {#if 'state' in file && (file.state === 'over-limit' || file.state === 'dropped')}
    <button class="link" onclick={() => attempt(() => call('project.keep', { path: file.path }))}>
      Keep
    </button>
  {/if}
  {#if 'state' in file && file.kind === 'firmware' && !file.problem}
    <button class="link" aria-label="Sizes of {file.name}" onclick={() => showSizes(file)}>
      Sizes
    </button>
  {:else if file.kind === 'tokens'}
    <button class="link" onclick={() => navigation.go('tokens')}>Tokens</button>
  {:else if file.kind === 'proto'}
    <button class="link" onclick={() => attempt(() => useProto(file))}>Use for crashes</button>
  {:else if file.kind === 'register-map'}
    <button class="link" onclick={() => openPaths([file.path])}>Open in Registers</button>
  {/if}
{/snippet}

{#if outputs.error ?? found.error}
  <Failure message={(outputs.error ?? found.error)!} />
{:else if summary.isSearching || !outputs.value || !found.value}
  <Loading title="Searching the folder…" />
{:else if all.length === 0}
  <Empty icon={Package} title="Nothing is built yet">
    Build here or in a terminal. Each ELF and token database then goes into the library, and logs
    use its tokens at once.
    {#snippet actions()}<button class="button primary" onclick={() => (view.tab = 'tasks')}>
        Show the tasks
      </button>{/snippet}
  </Empty>
{:else}
  <div class="page">
    {#if all.length > STEP}
      <div>
        <input
          type="search"
          size="40"
          aria-label="Find an output"
          placeholder="Find an output"
          bind:value={search}
        />
      </div>
    {/if}
    {#each sections as { kind, files } (kind)}
      <section>
        <h2>{FOUND_TITLES[kind]}</h2>
        <table>
          <tbody>
            {#each files.slice(0, limit) as file (file.path)}
              <tr>
                <td class="fill">
                  {#if 'state' in file}
                    <span class="mono wrap">{file.name}</span>
                    {#if file.problem}<p class="muted small wrap">
                        {file.problem.replace(`${file.name}: `, '')}
                      </p>{/if}
                  {:else}
                    <button class="link mono wrap" onclick={() => view.showFile(file.path)}>
                      {file.name}
                    </button>
                  {/if}
                </td>
                {#if 'state' in file}{@render outputCells(file)}{/if}
                <td class="number nowrap muted"><div class="size">{formatSize(file.size)}</div></td>
                <td class="nowrap muted">{formatTime(file.modifiedAt)}</td>
                <td class="nowrap"><div class="actions row">{@render links(file)}</div></td>
              </tr>
            {/each}
          </tbody>
        </table>
        {#if files.length > limit}
          <p>
            <button class="link" onclick={() => (limit += 8 * STEP)}>
              Show more ({files.length - limit})
            </button>
          </p>
        {/if}
      </section>
    {/each}
    <BuildLimit />
  </div>
{/if}

<style>
  .size {
    width: 70px;
  }
  .actions {
    justify-content: flex-end;
    width: 115px;
  }
</style>
