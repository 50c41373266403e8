<script lang="ts">
  import RefreshCw from '@lucide/svelte/icons/refresh-cw';
  import type { Snippet } from 'svelte';
  import { baseName, plural } from '../../../../app/base/text.ts';
  import type { ProjectSummary } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Badge from '../../../widgets/Badge.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import { formatTime } from '../../../widgets/format.ts';
  import { view } from './view.svelte.ts';

  const SYSTEMS = { bazel: 'Bazel', gn: 'GN', cmake: 'CMake' };
  const { summary, children }: { summary: ProjectSummary; children: Snippet } = $props();
  const { refresh, targets } = $derived(summary);
  const warnings = $derived([...summary.problems, ...refresh.warnings]);
  const isBusy = $derived(refresh.status === 'running' || refresh.status === 'pending');
  let showsWarnings = $state(false);
  const retry = (): unknown => attempt(() => call('project.refresh', {}));
</script>

<header class="toolbar">
  <h1 class="clip" title={summary.root}>{baseName(summary.root)}</h1>
  {#each summary.buildSystems as system (system)}<Badge>{SYSTEMS[system]}</Badge>{/each}
  {#if !summary.isTrusted}
    <button
      aria-label="Not trusted. Trust this folder…"
      onclick={() => (view.afterTrust = () => {})}
    >
      <Badge tone="warning">not trusted</Badge>
    </button>
  {/if}
  {@render children()}
  <span class="grow"></span>
  {#if warnings.length > 0}
    <button aria-expanded={showsWarnings} onclick={() => (showsWarnings = !showsWarnings)}>
      <Badge tone="warning">{plural(warnings.length, 'warning')}</Badge>
    </button>
  {/if}
  <span
    class="muted small clip"
    title={refresh.finishedAt && `Refreshed ${formatTime(refresh.finishedAt)}`}
  >
    {#if summary.isSearching}Searching the folder…
    {:else if isBusy}{refresh.message ?? 'Refreshing'}…
    {:else if refresh.status === 'done'}Up to date{/if}
  </span>
  <button
    class="button quiet"
    title="Refresh"
    aria-label="Refresh"
    disabled={isBusy}
    onclick={retry}
  >
    <RefreshCw />
  </button>
  <select
    aria-label="Target"
    value={view.target}
    disabled={targets.length === 0}
    onchange={({ currentTarget }) => view.pickTarget(currentTarget.value)}
  >
    {#if view.target === ''}<option value="">
        {targets.length > 0 ? 'Choose a target…' : 'No targets yet'}
      </option>{/if}
    {#each targets as { name, displayName, commandCount } (name)}
      <option value={name}>
        {displayName}{commandCount === null ? '' : ` (${plural(commandCount, 'file')})`}
      </option>
    {/each}
  </select>
  <button class="button" onclick={() => (project.isChoosing = true)}>Open…</button>
</header>
{#if refresh.status === 'failed' || (showsWarnings && warnings.length > 0)}
  <div class="callouts">
    {#if refresh.status === 'failed'}
      <Alert message={refresh.message}>
        {#snippet actions()}<button class="button" onclick={retry}>Try again</button>{/snippet}
      </Alert>
    {/if}
    {#if showsWarnings && warnings.length > 0}
      <Callout tone="warning">
        {#each warnings as warning, index (index)}<p class="wrap">{warning}</p>{/each}
      </Callout>
    {/if}
  </div>
{/if}

<style>
  h1 {
    max-width: 24ch;
  }
  select {
    max-width: 260px;
  }
</style>
