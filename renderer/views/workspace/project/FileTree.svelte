<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { untrack } from 'svelte';
  import { baseName, plural } from '../../../../app/base/text.ts';
  import type { FileState } from '../../../../app/workspace/ide/types.ts';
  import type { ProjectSummary, FileTreeRow } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../shell/commands.svelte.ts';
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Badge, { type Tone } from '../../../widgets/Badge.svelte';
  import ListBox from '../../../widgets/ListBox.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import Switch from '../../../widgets/Switch.svelte';
  import { view } from './view.svelte.ts';

  const STATES: Record<FileState, { tone: Tone; meaning: string }> = {
    active: { tone: 'success', meaning: 'The current target builds it' },
    inactive: { tone: 'neutral', meaning: 'Only other targets build it' },
    orphaned: { tone: 'warning', meaning: 'No target builds it' },
  };

  const { summary }: { summary: ProjectSummary } = $props();
  // svelte-ignore state_referenced_locally
  const filter = new Kept<{ search: string; only?: FileState }>(`files of ${summary.root}`, {
    search: '',
  }).value;
  const { search, only } = $derived(filter);
  let open = $state.raw<string[]>([]);
  let chosen = $state<string>();
  let input: HTMLInputElement;
  const tree = new Query('project.tree', () => (void project.changes, { open, search, only }), {
    keepAcross: ['open', 'search', 'only'],
  });
  const rows = $derived(tree.value?.rows ?? []);
  const selected = $derived(rows.findIndex(({ name }) => name === chosen));
  const hasTarget = $derived(summary.targets.some(({ isCurrent }) => isCurrent));
  const isFlat = $derived(search.trim() !== '' || only !== undefined);
  const parentOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')));

  // A frame or a log line may have opened a file in a closed folder.
  $effect(() => {
    const name = view.shownName;
    untrack(() => {
      if (name === null) return;
      chosen = name;
      for (let folder = parentOf(name); folder; folder = parentOf(folder)) setOpen(folder, true);
    });
  });

  function setOpen(name: string, isOpen: boolean): void {
    open = [...open.filter((other) => other !== name), ...(isOpen ? [name] : [])];
  }

  function select({ name, isFolder }: FileTreeRow): void {
    chosen = name;
    if (!isFolder) view.showFile(`${summary.root}/${name}`);
  }

  function onSelect(index: number, event: Event): void {
    const row = rows[index]!;
    select(row);
    if (row.isFolder && event.type === 'click') setOpen(row.name, !row.isOpen);
  }

  function onkeydown({ key }: KeyboardEvent): void {
    const row = rows[selected];
    if (!row || isFlat) return;
    if (key === 'ArrowLeft' && !row.isOpen) chosen = parentOf(row.name) || chosen;
    else if (row.isFolder && ['ArrowLeft', 'ArrowRight', 'Enter'].includes(key))
      setOpen(row.name, key === 'ArrowRight' || !row.isOpen);
  }

  const silence = (on: boolean): Promise<unknown> => call('project.silenceInactive', { on });

  offerCommands('project', () => [
    {
      title: 'Find a file in the project',
      keys: 'Ctrl+P',
      run: () => ((view.tab = 'files'), setTimeout(() => input.select())),
    },
    {
      title: `${summary.silencesInactive ? 'Stop silencing' : 'Silence'} clangd for inactive files`,
      run: () => silence(!summary.silencesInactive),
    },
  ]);
</script>

<div class="side column grow">
  <div class="filters row">
    <input
      class="grow"
      type="search"
      aria-label="Find a file"
      placeholder="Find a file"
      bind:this={input}
      bind:value={filter.search}
      onkeydown={({ key }) => key === 'Enter' && isFlat && rows[0] && select(rows[0])}
    />
    <select aria-label="File state" disabled={!hasTarget && !only} bind:value={filter.only}>
      <option value={undefined}>All files</option>
      {#each Object.keys(STATES) as state (state)}<option value={state}>Only {state}</option>{/each}
    </select>
  </div>
  <!-- The list inside has the focus; these are its keys as a tree. -->
  <!-- svelte-ignore a11y_no_static_element_interactions -->
  <div class="column grow" {onkeydown}>
    <ListBox label="Files" items={rows} rowHeight={23} {selected} {onSelect}>
      {#snippet row({ name, depth, isFolder, isOpen, state }: FileTreeRow)}
        <div class="file row" style:padding-left="{depth * 14}px" title={name}>
          {#if !isFlat}
            <span class="twist muted">
              {#if isOpen}<ChevronDown aria-label="open" />{:else if isFolder}<ChevronRight
                  aria-label="closed"
                />{/if}
            </span>
          {/if}
          <span class="clip grow" class:muted={state === 'inactive' || state === 'orphaned'}>
            {baseName(name)}
            {#if isFlat}<span class="muted small">{parentOf(name)}</span>{/if}
          </span>
          {#if state}<Badge tone={STATES[state].tone} title={STATES[state].meaning}>
              {state}
            </Badge>{/if}
        </div>
      {/snippet}
      {#snippet footer()}
        {#if tree.error}<p class="note" role="alert"><Sentence text={tree.error} /></p>
        {:else if tree.value?.omitted}<p class="note muted">
            {plural(tree.value.omitted, 'more file')}. Search to narrow them.
          </p>
        {:else if tree.value && rows.length === 0}<p class="note muted">
            {isFlat ? 'No file fits.' : 'The folder is empty.'}
          </p>{/if}
      {/snippet}
    </ListBox>
  </div>
  <div class="foot small">
    {#if hasTarget || summary.silencesInactive}
      <label
        class="row"
        title="Snout keeps a part of its own in .clangd, and leaves yours as it is"
      >
        <Switch isOn={summary.silencesInactive} change={silence} />
        Silence clangd for files that are not active
      </label>
    {:else}
      <p class="muted">
        Files are marked once the build has written a compile_commands.json.
        <button class="link" onclick={() => (view.tab = 'tasks')}>Show the tasks</button>
      </p>
    {/if}
  </div>
</div>

<style>
  .file {
    gap: 4px;
  }
  .twist {
    display: flex;
    flex: none;
    width: 15px;
  }
  .note {
    padding: 8px 16px;
  }
  .foot {
    flex: none;
    padding: 7px 12px 7px 16px;
    border-top: 1px solid var(--border);
  }
</style>
