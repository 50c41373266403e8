<!-- The filters that are stacked on a log, and the stacks that were saved. -->
<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { preferences } from '../../shell/preferences.svelte.ts';
  import Prompt from '../Prompt.svelte';
  import type { LogModel } from './log-model.svelte.ts';

  const PREFERENCE = 'logFilters';
  type Saved = { name: string; filters: string[] };

  const { model }: { model: LogModel } = $props();
  let isNaming = $state(false);
  const saved = $derived(preferences.get<Saved[]>(PREFERENCE, []));
  const filters = $derived(model.view.filters);
  const current = $derived(saved.find((one) => one.filters.join('\n') === filters.join('\n')));

  function store(name: string, added: Saved[]): void {
    const all = [...saved.filter((one) => one.name !== name), ...added];
    preferences.set(PREFERENCE, $state.snapshot(all));
  }

  function use(stack: Saved): void {
    const wasInUse = stack === current;
    model.clearFilters();
    if (!wasInUse) model.filters = [...stack.filters];
  }
</script>

{#if filters.length > 0 || saved.length > 0}
  <div class="stack row small">
    {#each model.filters as filter (filter)}
      <span class="chip on">
        <span class="mono clip">{filter}</span>
        <button
          aria-label="Remove the filter {filter}"
          onclick={() => (model.filters = model.filters.filter((other) => other !== filter))}
        >
          <X />
        </button>
      </span>
    {/each}
    {#if filters.length > 0}
      <button class="link" onclick={() => model.clearFilters()}>Clear</button>
      {#if !current}<button class="link" onclick={() => (isNaming = true)}>Save…</button>{/if}
    {/if}
    <span class="grow"></span>
    {#if saved.length > 0}<span class="muted">Saved</span>{/if}
    {#each saved as stack (stack.name)}
      <span class="chip" class:on={stack === current}>
        <button
          class="clip"
          title={stack.filters.join('\n')}
          aria-pressed={stack === current}
          onclick={() => use(stack)}
        >
          {stack.name}
        </button>
        <button aria-label="Forget {stack.name}" onclick={() => store(stack.name, [])}>
          <X />
        </button>
      </span>
    {/each}
  </div>
{/if}
{#if isNaming}
  <Prompt
    title="Save these filters"
    label="Name"
    action="Save"
    onSubmit={(name) => store(name, [{ name, filters }])}
    onClose={() => (isNaming = false)}
  />
{/if}

<style>
  .stack {
    flex-wrap: wrap;
    gap: 4px 8px;
    padding: 0 16px 6px;
  }
  .chip {
    display: flex;
    gap: 4px;
    align-items: center;
    max-width: 320px;
    padding: 1px 4px 1px 9px;
    border-radius: 10px;
    background: var(--surface-chrome);
  }
  .on {
    background: var(--accent-soft);
    color: var(--accent);
  }
  .chip > :last-child {
    display: flex;
  }
  .chip :global(svg) {
    width: 12px;
  }
</style>
