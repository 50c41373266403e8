<!-- Variables that open into their members, elements and targets, each fetched when it is opened. -->
<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import { copy } from '../../../../shell/notices.svelte.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import { moveInList } from '../../../../widgets/list-keys.ts';
  import { Tree, type LoadParts, type Root } from './tree.svelte.ts';
  import VariableFacts from './VariableFacts.svelte';
  import VariableValue from './VariableValue.svelte';

  /** Deeper levels share the last indent, so that a long chain of pointers stays in sight. */
  const MAX_INDENTS = 14;

  const { label, roots, load }: { label: string; roots: Root[]; load: LoadParts } = $props();
  const id = $props.id();
  const tree = new Tree((path, offset) => load(path, offset));
  const rows = $derived(tree.rowsOf(roots));
  let selectedKey = $state<string>();
  const index = $derived(rows.findIndex(({ key }) => key === selectedKey));
  const selected = $derived(rows[index]);
  let element: HTMLElement;

  function select(to: number): void {
    selectedKey = rows[to]?.key ?? selectedKey;
    element.children[to]?.scrollIntoView({ block: 'nearest' });
  }

  async function activate(at: number): Promise<void> {
    const row = rows[at]!;
    select(at);
    await tree.activate(row);
    // The row for more parts gives way to the first of them.
    if (row.more !== undefined) select(at);
  }

  function copyValue(): unknown {
    const { name, value } = selected?.variable ?? {};
    return value && copy(value, `the value of ${name}`);
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.target !== element) return;
    const to = moveInList(event, index, rows.length);
    if (to !== undefined) return select(to);
    if (!selected) return;
    const isOpen = tree.isOpen(selected);
    const { key, ctrlKey, metaKey } = event;
    if (key === 'ArrowRight' && isOpen) select(index + 1);
    else if (key === 'ArrowLeft' && !isOpen)
      select(rows.findLastIndex(({ level }, at) => at < index && level < selected.level));
    else if (['ArrowRight', 'ArrowLeft', 'Enter', ' '].includes(key)) void activate(index);
    else if (key === 'c' && (ctrlKey || metaKey) && getSelection()?.isCollapsed) copyValue();
    else return;
    event.preventDefault();
  }

  offerCommands('crashes', () => [
    {
      title: `Go to the ${label.toLowerCase()}`,
      run: () => (element.focus(), select(Math.max(0, index))),
    },
    ...(selected?.variable.value ? [{ title: "Copy the variable's value", run: copyValue }] : []),
  ]);
</script>

<div
  class="tree grow"
  role="tree"
  tabindex="0"
  aria-label={label}
  aria-activedescendant={selected && `${id}-${index}`}
  bind:this={element}
  {onkeydown}
>
  {#each rows as row, at (row.key)}
    {@const { name, type, role } = row.variable}
    <!-- The tree takes the focus and the keys for its rows. -->
    <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
    <div
      id="{id}-{at}"
      class="row"
      role="treeitem"
      aria-level={row.level}
      aria-selected={at === index}
      aria-expanded={tree.canOpen(row) ? tree.isOpen(row) : undefined}
      style:--indents={Math.min(row.level - 1, MAX_INDENTS)}
      onclick={({ target }) => ((target as Element).closest('button') ? select(at) : activate(at))}
    >
      <span class="twisty muted">
        {#if tree.isOpen(row)}<ChevronDown />{:else if tree.canOpen(row)}<ChevronRight />{/if}
      </span>
      {#if row.more !== undefined}
        <span class="link small clip">{row.more}</span>
      {:else}
        <span class="name mono clip" title={name}>{name}</span>
        <VariableValue variable={row.variable} />
        <span class="type mono muted clip" title={type}>{type}</span>
        {#if role === 'argument'}<Badge title="An argument">arg</Badge>{/if}
      {/if}
    </div>
  {/each}
</div>
{#if selected && selected.more === undefined}<VariableFacts variable={selected.variable} />{/if}

<style>
  .tree {
    container-type: inline-size;
    overflow: hidden auto;
  }
  [role='treeitem'] {
    height: 22px;
    padding: 0 12px 0 calc(12px + var(--indents) * 14px);
    cursor: default;
  }
  [role='treeitem']:hover {
    background: var(--surface-hover);
  }
  [role='treeitem'][aria-selected='true'] {
    background: var(--accent-soft);
    box-shadow: inset 3px 0 var(--accent);
  }
  .tree[aria-activedescendant]:focus-visible {
    outline: none;
  }
  :focus-visible > [aria-selected='true'] {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
  .twisty {
    display: flex;
    flex: 0 0 15px;
    margin-right: -6px;
  }
  .name {
    flex: none;
    max-width: 55%;
    font-weight: 600;
  }
  .type {
    flex: 1 1 0;
    font-size: var(--size-small);
    text-align: right;
  }

  /* With room to spare, values line up, and types stay near them. */
  @container (width > 700px) {
    [role='treeitem'] {
      padding-right: max(12px, 100% - 1000px);
    }

    .name {
      min-width: calc(24ch - var(--indents) * 14px);
    }
  }
</style>
