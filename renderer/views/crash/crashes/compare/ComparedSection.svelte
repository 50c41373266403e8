<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { plural } from '../../../../../app/base/text.ts';
  import { changedWords } from '../../../../../app/crash/compare/align.ts';
  import type {
    ComparisonCell,
    ComparisonRow,
    ComparisonSection,
  } from '../../../../../app/crash/compare/compare.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import StackBar, { scaleOf } from '../../../../widgets/StackBar.svelte';

  const STEP = 200;
  const MARKS: Record<ComparisonRow['mark'], [sign: string, meaning: string]> = {
    same: ['', ''],
    changed: ['≠', 'differs'],
    left: ['◂', 'only on the left'],
    right: ['▸', 'only on the right'],
  };
  const IN_CODE: ComparisonSection['id'][] = [
    'backtrace',
    'thread',
    'registers',
    'logs',
    'metrics',
  ];

  const { section, onlyDifferences }: { section: ComparisonSection; onlyDifferences: boolean } =
    $props();
  let wantsOpen = $state<boolean>();
  let limit = $state(STEP);
  const isOpen = $derived(wantsOpen ?? (section.id !== 'thread' || section.differences > 0));
  const rows = $derived(
    isOpen ? section.rows.filter(({ mark }) => !onlyDifferences || mark !== 'same') : [],
  );
  const stackScale = $derived(
    scaleOf(
      section.rows.flatMap(({ left, right }) => [left?.stack ?? [], right?.stack ?? []].flat()),
    ),
  );
</script>

{#snippet side(
  cell: ComparisonCell | null,
  other: ComparisonCell | null,
  mark: ComparisonRow['mark'],
)}
  <td class={cell ? mark : 'absent'}>
    {#if cell}
      <div class="cell">
        <span class="wrap" class:mono={IN_CODE.includes(section.id)}>
          {#if mark === 'changed' && other}{#each changedWords(cell.text, other.text) as { text, isChanged }, index (index)}{#if isChanged}<mark>
                  {text}
                </mark>{:else}{text}{/if}{/each}{:else}{cell.text}{/if}
        </span>
        {#if cell.aside}<span class="aside muted small">{cell.aside}</span>{/if}
      </div>
      {#if cell.stack}<div class="bar"><StackBar {...cell.stack} scale={stackScale} /></div>{/if}
    {/if}
  </td>
{/snippet}

<tbody aria-label={section.title}>
  <tr>
    <th class="heading" colspan="4" scope="rowgroup">
      <button class="row" aria-expanded={isOpen} onclick={() => (wantsOpen = !isOpen)}>
        {#if isOpen}<ChevronDown />{:else}<ChevronRight />{/if}
        <span class="clip">{section.title}</span>
        <Badge tone={section.differences > 0 ? 'warning' : 'neutral'}>
          {section.differences > 0 ? plural(section.differences, 'difference') : 'the same'}
        </Badge>
      </button>
    </th>
  </tr>
  {#each rows.slice(0, limit) as { name, mark, left, right }, index (index)}
    <tr>
      {#if name}<th class="name clip" scope="row" title={name}>{name}</th>{:else}<td></td>{/if}
      {@render side(left, right, mark)}
      <td class="sign">
        {#if mark !== 'same'}<span role="img" aria-label={MARKS[mark][1]} title={MARKS[mark][1]}>
            {MARKS[mark][0]}
          </span>{/if}
      </td>
      {@render side(right, left, mark)}
    </tr>
  {/each}
  {#if rows.length > limit}
    <tr>
      <td></td><td colspan="3">
        <button class="link" onclick={() => (limit += 5 * STEP)}>
          Show more ({rows.length - limit})
        </button>
      </td>
    </tr>
  {/if}
</tbody>

<style>
  th,
  td {
    padding: 3px 8px;
    vertical-align: top;
  }
  .heading {
    background: var(--surface-side);
    color: var(--text);
    font-size: var(--size);
    font-weight: 600;
  }
  .heading button {
    width: 100%;
  }
  .name {
    padding-left: 31px;
  }
  .cell {
    display: flex;
    flex-wrap: wrap;
    gap: 0 12px;
    align-items: baseline;
    justify-content: space-between;
  }
  .aside {
    overflow-wrap: anywhere;
  }
  .bar {
    padding: 4px 0;
  }
  .sign {
    padding-inline: 0;
    text-align: center;
  }
  .changed {
    background: var(--warning-soft);
  }
  .left,
  .right {
    background: var(--accent-soft);
  }
  .absent {
    background: repeating-linear-gradient(135deg, transparent 0 5px, var(--border) 5px 6px);
  }
  mark {
    border-radius: 2px;
    background: color-mix(in srgb, var(--warning) 25%, transparent);
    color: inherit;
    font-weight: 600;
  }
</style>
